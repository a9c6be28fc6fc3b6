package main

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"sigs.k8s.io/yaml"
)

func TestReferenceNamesEveryField(t *testing.T) {
	var crd apiextensionsv1.CustomResourceDefinition
	if err := yaml.UnmarshalStrict([]byte(`
spec:
  names: {kind: Job, shortNames: [j]}
  scope: Namespaced
  versions:
  - schema:
      openAPIV3Schema:
        properties:
          spec:
            properties:
              pool: {type: string, default: main, description: pool names a pool. It must exist.}
              ssh:
                type: object
                description: "ssh, if present, adds keys."
                required: [key]
                properties:
                  key: {type: string, description: key is as in example.com/key.}
                  port: {type: integer, description: "port is a port. The default is 2222, which needs no root."}
          status:
            properties:
              runs:
                description: runs are the latest.
                items: {properties: {job: {}, used: {properties: {cores: {}}}}}
`), &crd); err != nil {
		t.Fatal(err)
	}
	want := referenceIntro + strings.ReplaceAll(`
## Job

Scope: Namespaced. Short name: 'j'.

### spec

- 'pool' (string, default: 'main') names a pool.
- 'ssh', if present, adds keys.
  - 'key' (string, required) is as in example.com/key.
  - 'port' (integer, default: 2222) is a port.

### status

- 'runs' ('job', 'used.cores') are the latest.
`, "'", "`")
	if diff := cmp.Diff(want, string(reference([]apiextensionsv1.CustomResourceDefinition{crd}))); diff != "" {
		t.Errorf("the page (-want +got):\n%s", diff)
	}
}
