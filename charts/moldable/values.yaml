image:
  repository: ghcr.io/moldable-sched/moldable
  # Empty means the chart's appVersion.
  tag: ""
  # sha256:..., which wins over the tag.
  digest: ""
  pullPolicy: IfNotPresent

# Secrets for all images, as in a pod: [{name: registry}].
imagePullSecrets: []

# Each pod holds a manager and a kube-scheduler. One of each leads.
replicas: 2

manager:
  # How long a gang's members wait for each other to get a node before they all
  # try again. It must outlast the creation of the largest gang's pods, which
  # Kubernetes does at 20 a second by default.
  barrierTimeoutSeconds: 60
  verbosity: 0
  extraArgs: []
  resources:
    requests: {cpu: 100m, memory: 256Mi}
    limits: {memory: 2Gi}

scheduler:
  image:
    repository: registry.k8s.io/kube-scheduler
    # Empty means the cluster's version, read at each install and upgrade.
    tag: ""
    digest: ""
    pullPolicy: IfNotPresent
  verbosity: 0
  extraArgs: []
  resources:
    requests: {cpu: 100m, memory: 256Mi}
    limits: {memory: 2Gi}

# The rate at which the scheduler may call the API server, and the manager for each kind of object.
kubeAPI:
  qps: 200
  burst: 400

crds:
  # Install and upgrade the CRDs. An uninstall always keeps them, and the jobs.
  install: true

dryRunPolicy:
  # An admission policy that lets the manager create pods only as dry runs, and as placeholders.
  enabled: true

# The pods by which a pool with spec.autoscaling asks for nodes. They run in the release's namespace.
placeholder:
  # The policy above admits no other image, and no sidecar. If a webhook rewrites images, give the result.
  image:
    repository: registry.k8s.io/pause
    tag: "3.10"
    digest: ""
  # Empty makes a class of value -1 that never preempts.
  priorityClassName: ""
  labels: {}
  annotations: {}

priorityClass:
  # Without create, the pods use the class called `name`, or none.
  create: true
  # Empty means the release's name.
  name: ""
  # Keep it above your jobs' priorities. A class's value cannot change, so set a new name with it.
  value: 1000000

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

metrics:
  # Serve HTTPS, to callers that are bound to the metrics-reader ClusterRole.
  secure: true
  # These two need the Prometheus Operator's CRDs.
  serviceMonitor:
    enabled: false
    labels: {}
    interval: 30s
    # A token from a Secret in the release's namespace, in place of Prometheus's
    # own token file: {credentials: {name: scraper-token, key: token}}.
    authorization: {}
  prometheusRule:
    enabled: false
    labels: {}
  # A ConfigMap for Grafana's dashboard sidecar.
  dashboard:
    enabled: false
    labels:
      grafana_dashboard: "1"

podLabels: {}
podAnnotations: {}
nodeSelector:
  kubernetes.io/os: linux
tolerations: []
affinity: {}
# Empty prefers a different node for each replica.
topologySpreadConstraints: []

# These meet the restricted Pod Security Standard. On OpenShift, set runAsUser and runAsGroup to null.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
