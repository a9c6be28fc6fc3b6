// Package harness runs a real Kubernetes control plane on this machine, with
// simulated nodes and with Moldable installed from the manifests that we ship.
//
// The built-in controllers are those for Jobs, Deployments, ReplicaSets, EndpointSlices,
// ResourceClaims, garbage and pod collection, taint eviction, quotas, namespaces, service
// accounts, root certificates and role aggregation. None binds volumes. Moldable's two
// containers run as processes, with the Deployment's arguments, service account and scheduler
// configuration. Only addresses and client limits differ, and metrics are plain HTTP.
//
// "make oldest" runs the tests on another release of Kubernetes, which it installs with
// micromamba; OLDEST_KUBE_VERSION and OLDEST_FLAGS choose the release and the tests. There
// a deleted node's pods take about a minute to go, and otherwise 3 seconds. A test never looks
// at the version: it asks for what it needs, by harnesstest.Require or RequireField.
package harness
