# Generated from charts/moldable by `make generate-config`. DO NOT EDIT.
---
# Source: moldable/templates/crds.yaml
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  labels:
    app.kubernetes.io/instance: moldable
    app.kubernetes.io/name: moldable
    app.kubernetes.io/version: v0.1.0
  name: moldablejobs.moldable.dev
spec:
  group: moldable.dev
  names:
    categories:
    - moldable
    kind: MoldableJob
    listKind: MoldableJobList
    plural: moldablejobs
    shortNames:
    - mjob
    - mjobs
    singular: moldablejob
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.phase
      name: Phase
      type: string
    - jsonPath: .status.cores
      name: Cores
      type: integer
    - jsonPath: .status.order
      name: Order
      type: integer
    - jsonPath: .status.plannedStart
      name: Planned Start
      type: string
    - jsonPath: .status.gpus
      name: GPUs
      priority: 1
      type: integer
    - jsonPath: .status.resizes
      name: Resizes
      priority: 1
      type: integer
    - jsonPath: .status.conditions[?(@.type=="Admitted")].reason
      name: Admission
      priority: 1
      type: string
    - jsonPath: .status.parallelism
      name: Pods
      priority: 1
      type: integer
    - jsonPath: .spec.pool
      name: Pool
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          MoldableJob is a batch job that can run on more or fewer cores or GPUs. Moldable
          chooses its size and its turn, and starts all of its pods together.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: |-
              spec says what to run, and how it speeds up. While the job is starting or
              running, and once it has finished, only suspend, backoffLimit,
              maxStartAttempts, activeDeadlineSeconds and ttlSecondsAfterFinished can change.
            properties:
              activeDeadlineSeconds:
                description: |-
                  activeDeadlineSeconds fails the job, with no retry, once an attempt has
                  run this long. Time spent waiting does not count, and status.progress does.
                format: int64
                maximum: 2147483647
                minimum: 1
                type: integer
              after:
                description: |-
                  after lists the jobs and arrays that must end before this job starts. If one
                  ends otherwise than it asks, this job fails.
                items:
                  description: Dependency is an end that a job waits for.
                  properties:
                    array:
                      description: array is the value of the label moldable.dev/array
                        on an array's jobs.
                      maxLength: 63
                      minLength: 1
                      type: string
                    job:
                      description: job is a MoldableJob's name.
                      maxLength: 63
                      minLength: 1
                      type: string
                    outcome:
                      description: 'outcome is how it must end: Succeeded, which is
                        the default, Failed or Finished.'
                      enum:
                      - Succeeded
                      - Failed
                      - Finished
                      type: string
                  type: object
                  x-kubernetes-validations:
                  - message: write either job or array
                    rule: has(self.job) != has(self.array)
                maxItems: 10000
                type: array
                x-kubernetes-list-type: atomic
              backoffLimit:
                description: |-
                  backoffLimit is how often the whole gang is run again after a failure of
                  its own. The default is 0. Evictions and lost nodes do not count.
                format: int32
                maximum: 2147483647
                minimum: 0
                type: integer
              completion:
                default: AllPods
                description: |-
                  completion says when the job has succeeded: AllPods when every pod has,
                  Leader when rank 0 has, which stops the others.
                enum:
                - AllPods
                - Leader
                type: string
              container:
                description: |-
                  container names the container that gets the cores or GPUs: its CPU request and
                  limit are both replaced by the pod's share, unless the job has neither
                  speedup nor cores. The default is the first.
                maxLength: 63
                type: string
              cores:
                description: |-
                  cores limits the job's size, which is the sized container's cores summed
                  over all pods. A job with neither speedup nor cores runs as one pod, at
                  the template's own CPU request, or on one core if it has none.
                properties:
                  max:
                    description: max is the largest size. The default is the table's
                      largest, or else the pool.
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                  min:
                    description: min is the smallest size. The default is the table's
                      smallest, or else one pod.
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                  only:
                    description: only lists the only sizes that the program accepts,
                      such as powers of two.
                    items:
                      format: int32
                      maximum: 2147483647
                      minimum: 1
                      type: integer
                    maxItems: 4096
                    minItems: 1
                    type: array
                    x-kubernetes-list-type: atomic
                  perPod:
                    description: 'perPod is each pod''s cores: k cores run as k/perPod
                      pods. The default is 1.'
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                  singlePod:
                    description: singlePod runs k cores as one pod of k cores, as
                      a threaded program needs.
                    type: boolean
                type: object
                x-kubernetes-validations:
                - fieldPath: .min
                  message: 'min is above max: lower min or raise max'
                  rule: '!has(self.min) || !has(self.max) || self.min <= self.max'
                - fieldPath: .perPod
                  message: write either perPod, for several pods of that size, or
                    singlePod
                  rule: '!has(self.perPod) || !has(self.singlePod) || !self.singlePod'
                - fieldPath: .perPod
                  message: 'no multiple of perPod lies between min and max: widen
                    the range or change perPod'
                  rule: '!has(self.perPod) || self.perPod < 1 || !has(self.max) ||
                    (has(self.min) && self.min > self.max) || self.max - self.max
                    % self.perPod >= (has(self.min) ? self.min : 1)'
                - fieldPath: .only
                  message: write only multiples of perPod
                  rule: '!has(self.only) || !has(self.perPod) || self.perPod < 1 ||
                    self.only.all(size, size % self.perPod == 0)'
                - fieldPath: .only
                  message: write at least one size between min and max
                  rule: '!has(self.only) || self.only.exists(size, (!has(self.min)
                    || size >= self.min) && (!has(self.max) || size <= self.max))'
              gpus:
                description: gpus, in place of cores, makes the job's size count GPUs,
                  and limits it.
                properties:
                  cpuPerGPU:
                    anyOf:
                    - type: integer
                    - type: string
                    description: |-
                      cpuPerGPU sets the sized container's CPU request and limit, for each of the
                      pod's GPUs. Without it they stay as the template has them.
                    maxLength: 64
                    minimum: 0
                    pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                    x-kubernetes-int-or-string: true
                  max:
                    description: max is the largest size. The default is the table's
                      largest, or else the pool.
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                  memoryPerGPU:
                    anyOf:
                    - type: integer
                    - type: string
                    description: |-
                      memoryPerGPU is added to the sized container's memory request, and to its
                      limit if it has one, once for each of the pod's GPUs.
                    maxLength: 64
                    minimum: 0
                    pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: write an amount such as 512Mi or 2Gi, with no B and
                        no space
                      rule: type(self) == int || !self.matches('[bBg ]')
                  min:
                    description: min is the smallest size. The default is the table's
                      smallest, or else 1.
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                  only:
                    description: only lists the only sizes that the program accepts,
                      such as powers of two.
                    items:
                      format: int32
                      maximum: 2147483647
                      minimum: 1
                      type: integer
                    maxItems: 4096
                    minItems: 1
                    type: array
                    x-kubernetes-list-type: atomic
                  perPod:
                    description: |-
                      perPod is the most GPUs of one pod, as a rule those of a node. Up to that
                      the job is one pod, and above it whole pods. Without it, the job is always one pod.
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                  resource:
                    description: |-
                      resource is the extended resource that stands for one GPU, served by a device
                      plugin or by a DeviceClass. The default is nvidia.com/gpu.
                    maxLength: 317
                    type: string
                    x-kubernetes-validations:
                    - message: write an extended resource, such as nvidia.com/gpu
                      rule: self.matches('^[a-z0-9]([-a-z0-9.]*[a-z0-9])?/[A-Za-z0-9]([-A-Za-z0-9_.]*[A-Za-z0-9])?$')
                type: object
                x-kubernetes-validations:
                - fieldPath: .min
                  message: 'min is above max: lower min or raise max'
                  rule: '!has(self.min) || !has(self.max) || self.min <= self.max'
                - fieldPath: .perPod
                  message: 'no multiple of perPod lies between min and max: widen
                    the range or change perPod'
                  rule: '!has(self.perPod) || self.perPod < 1 || !has(self.min) ||
                    !has(self.max) || self.min <= self.perPod || self.min > self.max
                    || self.max - self.max % self.perPod >= self.min'
                - fieldPath: .only
                  message: above perPod, write only its multiples
                  rule: '!has(self.only) || !has(self.perPod) || self.perPod < 1 ||
                    self.only.all(size, size < self.perPod || size % self.perPod ==
                    0)'
                - fieldPath: .only
                  message: write at least one size between min and max
                  rule: '!has(self.only) || self.only.exists(size, (!has(self.min)
                    || size >= self.min) && (!has(self.max) || size <= self.max))'
              maxStartAttempts:
                description: |-
                  maxStartAttempts fails the job once this many attempts in a row have ended
                  before all their pods started. By default it is tried until it starts.
                format: int32
                maximum: 2147483647
                minimum: 1
                type: integer
              memoryPerCore:
                anyOf:
                - type: integer
                - type: string
                description: |-
                  memoryPerCore is added to the sized container's memory request, and to its
                  limit if it has one, once for each of the pod's cores.
                maxLength: 64
                minimum: 0
                pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: write an amount such as 512Mi or 2Gi, with no B and no
                    space
                  rule: type(self) == int || !self.matches('[bBg ]')
              minEfficiency:
                description: |-
                  minEfficiency rules out each size whose work, which is the size times the run time, is
                  more than that of the job's smallest size over this. It is above 0, and at most 1. The default is the pool's.
                exclusiveMinimum: true
                maximum: 1
                minimum: 0
                type: number
              pool:
                default: default
                description: pool names the MoldablePool whose cores the job uses.
                maxLength: 253
                type: string
                x-kubernetes-validations:
                - message: write the name of a MoldablePool
                  rule: self.matches('^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
              resize:
                description: |-
                  resize, if present, lets Moldable stop the job with SIGTERM and start it at
                  another size. The program must save its state then, and resume at any size.
                properties:
                  restartCost:
                    description: |-
                      restartCost is the time that the job loses to a restart: to save its state,
                      to start its pods, and to load the state again. The default is 30s.
                    maxLength: 40
                    type: string
                    x-kubernetes-validations:
                    - message: write a duration above zero, such as 90s, 1h30m, 2d,
                        01:30:00 or 2-00:00:00
                      rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                        && self.matches('[1-9]')
                type: object
              speedup:
                description: |-
                  speedup says how long the job takes at each size. Without it,
                  a job with a range of cores or GPUs is sized on a default curve, and status.estimate
                  is Guess.
                properties:
                  amdahl:
                    description: amdahl suits a job of which a fixed part cannot run
                      in parallel.
                    properties:
                      serialFraction:
                        description: serialFraction, s, is the part of the one-core
                          time that more cores do not shorten, from 0 to 1.
                        maximum: 1
                        minimum: 0
                        type: number
                    required:
                    - serialFraction
                    type: object
                  atCores:
                    description: atCores is the number of cores on which the job takes
                      runtime. The default is 1.
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                  atGPUs:
                    description: atGPUs is atCores for a job that is sized in GPUs.
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                  downey:
                    description: downey suits a job whose parallelism varies around
                      a known average.
                    properties:
                      averageParallelism:
                        description: averageParallelism is the speedup that unlimited
                          cores would give, at least 1.
                        maximum: 1000000000
                        minimum: 1
                        type: number
                      variance:
                        default: 0
                        description: variance says how much the parallelism varies.
                          At 0 the speedup is perfect up to the average.
                        maximum: 1000000000
                        minimum: 0
                        type: number
                    required:
                    - averageParallelism
                    type: object
                  powerLaw:
                    description: powerLaw suits a job that gains the same factor from
                      each doubling of its cores.
                    properties:
                      exponent:
                        description: exponent runs from 0, no speedup, to 1, perfect
                          speedup.
                        maximum: 1
                        minimum: 0
                        type: number
                    required:
                    - exponent
                    type: object
                  profile:
                    description: |-
                      profile names a MoldableProfile in the job's namespace, which need not
                      exist yet. Each successful run is recorded there, and later jobs are planned
                      on the curve fitted to those runs. A model beside it serves until then.
                    maxLength: 253
                    type: string
                    x-kubernetes-validations:
                    - message: 'write an object name: lower-case letters, digits,
                        ''-'' and ''.'''
                      rule: self.matches('^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                  runtime:
                    description: |-
                      runtime is how long the job takes at atCores or atGPUs, such as 90s, 1h30m,
                      2d or 01:30:00. With no model beside it, a default curve passes through
                      it. A table needs none; given one, the table is scaled to pass through it.
                    maxLength: 40
                    type: string
                    x-kubernetes-validations:
                    - message: write a duration above zero, such as 90s, 1h30m, 2d,
                        01:30:00 or 2-00:00:00
                      rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                        && self.matches('[1-9]')
                  scale:
                    description: |-
                      scale is the size of this job's input relative to the profile's: at 2.5 it
                      is expected to take 2.5 times as long. The default is 1.
                    maximum: 1000000
                    minimum: 1e-06
                    type: number
                  table:
                    description: |-
                      table lists measured run times, in any order; one is enough. Repeats of a
                      size count as their median. Between sizes, times follow a straight line on
                      log-log axes. Unless spec.cores or spec.gpus says otherwise, the job runs only within
                      the measured range.
                    items:
                      description: Measurement is one measured run.
                      properties:
                        cores:
                          description: cores is the size of the run.
                          format: int32
                          maximum: 2147483647
                          minimum: 1
                          type: integer
                        gpus:
                          description: gpus, in place of cores, is the size of a run
                            on GPUs.
                          format: int32
                          maximum: 2147483647
                          minimum: 1
                          type: integer
                        runtime:
                          description: runtime is how long the run took, such as 90s,
                            1h30m or 01:30:00.
                          maxLength: 40
                          type: string
                          x-kubernetes-validations:
                          - message: write a duration above zero, such as 90s, 1h30m,
                              2d, 01:30:00 or 2-00:00:00
                            rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                              && self.matches('[1-9]')
                      required:
                      - runtime
                      type: object
                      x-kubernetes-validations:
                      - fieldPath: .cores
                        message: write the size of the run, as either cores or gpus
                        reason: FieldValueRequired
                        rule: has(self.cores) != has(self.gpus)
                    maxItems: 4096
                    minItems: 1
                    type: array
                    x-kubernetes-list-type: atomic
                  usl:
                    description: usl, the Universal Scalability Law, suits a job that
                      slows down again past some size.
                    properties:
                      coherency:
                        default: 0
                        description: coherency is the cost of keeping each pair of
                          cores in step, from 0 to 1.
                        maximum: 1
                        minimum: 0
                        type: number
                      contention:
                        default: 0
                        description: contention is the cost of queueing for shared
                          resources, from 0 to 1.
                        maximum: 1
                        minimum: 0
                        type: number
                    type: object
                type: object
                x-kubernetes-validations:
                - message: 'write at most one model: amdahl, powerLaw, usl, downey
                    or table'
                  rule: '[has(self.amdahl), has(self.powerLaw), has(self.usl), has(self.downey),
                    has(self.table)].filter(given, given).size() <= 1'
                - fieldPath: .runtime
                  message: 'a model needs the time that the job takes on atCores cores:
                    write, for example, runtime: 40m'
                  reason: FieldValueRequired
                  rule: has(self.runtime) || has(self.profile) || !(has(self.amdahl)
                    || has(self.powerLaw) || has(self.usl) || has(self.downey))
                - fieldPath: .atCores
                  message: 'atCores says where runtime was measured: write runtime
                    too, or remove atCores'
                  rule: has(self.runtime) || !has(self.atCores)
                - fieldPath: .scale
                  message: 'scale is relative to a profile''s input: write profile
                    too, or remove scale'
                  rule: has(self.profile) || !has(self.scale)
                - fieldPath: .atGPUs
                  message: 'atGPUs says where runtime was measured: write runtime
                    too, or remove atGPUs'
                  rule: has(self.runtime) || !has(self.atGPUs)
                - fieldPath: .atGPUs
                  message: write either atGPUs or atCores
                  rule: '!has(self.atGPUs) || !has(self.atCores)'
                - fieldPath: .table
                  message: give every run time by cores, or every one by GPUs
                  rule: '!has(self.table) || self.table.all(row, has(row.gpus) ? has(self.table[0].gpus)
                    && !has(self.atCores) : !has(self.table[0].gpus) && !has(self.atGPUs))'
              ssh:
                description: |-
                  ssh, if present, gives the pods a key pair and OpenSSH settings with which
                  mpirun reaches its peers. Write "ssh: {}".
                properties:
                  port:
                    description: port is where the pods' SSH servers listen. The default
                      is 2222, which needs no root.
                    format: int32
                    maximum: 65535
                    minimum: 1
                    type: integer
                type: object
              suspend:
                description: |-
                  suspend takes the job out of the queue, and stops its pods if it has any.
                  When resumed it is planned again and, unless it has resize, runs from the start.
                type: boolean
              template:
                description: |-
                  template describes each pod, as in a Job: see "kubectl explain
                  job.spec.template". Moldable overrides schedulerName, restartPolicy,
                  hostname and subdomain, and refuses nodeName.
                properties:
                  metadata:
                    default: {}
                    properties:
                      annotations:
                        additionalProperties:
                          type: string
                        type: object
                      creationTimestamp:
                        format: date-time
                        nullable: true
                        pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                        type: string
                      finalizers:
                        items:
                          type: string
                        type: array
                      generateName:
                        type: string
                      labels:
                        additionalProperties:
                          type: string
                        type: object
                      name:
                        type: string
                      namespace:
                        type: string
                    type: object
                  spec:
                    properties:
                      activeDeadlineSeconds:
                        format: int64
                        type: integer
                      affinity:
                        properties:
                          nodeAffinity:
                            properties:
                              preferredDuringSchedulingIgnoredDuringExecution:
                                items:
                                  properties:
                                    preference:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                        matchFields:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                      type: object
                                      x-kubernetes-map-type: atomic
                                    weight:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                  type: object
                                type: array
                              requiredDuringSchedulingIgnoredDuringExecution:
                                properties:
                                  nodeSelectorTerms:
                                    items:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                        matchFields:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                      type: object
                                      x-kubernetes-map-type: atomic
                                    type: array
                                type: object
                                x-kubernetes-map-type: atomic
                            type: object
                          podAffinity:
                            properties:
                              preferredDuringSchedulingIgnoredDuringExecution:
                                items:
                                  properties:
                                    podAffinityTerm:
                                      properties:
                                        labelSelector:
                                          properties:
                                            matchExpressions:
                                              items:
                                                properties:
                                                  key:
                                                    type: string
                                                  operator:
                                                    type: string
                                                  values:
                                                    items:
                                                      type: string
                                                    type: array
                                                type: object
                                              type: array
                                            matchLabels:
                                              additionalProperties:
                                                type: string
                                              type: object
                                          type: object
                                          x-kubernetes-map-type: atomic
                                        matchLabelKeys:
                                          items:
                                            type: string
                                          type: array
                                        mismatchLabelKeys:
                                          items:
                                            type: string
                                          type: array
                                        namespaceSelector:
                                          properties:
                                            matchExpressions:
                                              items:
                                                properties:
                                                  key:
                                                    type: string
                                                  operator:
                                                    type: string
                                                  values:
                                                    items:
                                                      type: string
                                                    type: array
                                                type: object
                                              type: array
                                            matchLabels:
                                              additionalProperties:
                                                type: string
                                              type: object
                                          type: object
                                          x-kubernetes-map-type: atomic
                                        namespaces:
                                          items:
                                            type: string
                                          type: array
                                        topologyKey:
                                          type: string
                                      type: object
                                    weight:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                  type: object
                                type: array
                              requiredDuringSchedulingIgnoredDuringExecution:
                                items:
                                  properties:
                                    labelSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                        matchLabels:
                                          additionalProperties:
                                            type: string
                                          type: object
                                      type: object
                                      x-kubernetes-map-type: atomic
                                    matchLabelKeys:
                                      items:
                                        type: string
                                      type: array
                                    mismatchLabelKeys:
                                      items:
                                        type: string
                                      type: array
                                    namespaceSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                        matchLabels:
                                          additionalProperties:
                                            type: string
                                          type: object
                                      type: object
                                      x-kubernetes-map-type: atomic
                                    namespaces:
                                      items:
                                        type: string
                                      type: array
                                    topologyKey:
                                      type: string
                                  type: object
                                type: array
                            type: object
                          podAntiAffinity:
                            properties:
                              preferredDuringSchedulingIgnoredDuringExecution:
                                items:
                                  properties:
                                    podAffinityTerm:
                                      properties:
                                        labelSelector:
                                          properties:
                                            matchExpressions:
                                              items:
                                                properties:
                                                  key:
                                                    type: string
                                                  operator:
                                                    type: string
                                                  values:
                                                    items:
                                                      type: string
                                                    type: array
                                                type: object
                                              type: array
                                            matchLabels:
                                              additionalProperties:
                                                type: string
                                              type: object
                                          type: object
                                          x-kubernetes-map-type: atomic
                                        matchLabelKeys:
                                          items:
                                            type: string
                                          type: array
                                        mismatchLabelKeys:
                                          items:
                                            type: string
                                          type: array
                                        namespaceSelector:
                                          properties:
                                            matchExpressions:
                                              items:
                                                properties:
                                                  key:
                                                    type: string
                                                  operator:
                                                    type: string
                                                  values:
                                                    items:
                                                      type: string
                                                    type: array
                                                type: object
                                              type: array
                                            matchLabels:
                                              additionalProperties:
                                                type: string
                                              type: object
                                          type: object
                                          x-kubernetes-map-type: atomic
                                        namespaces:
                                          items:
                                            type: string
                                          type: array
                                        topologyKey:
                                          type: string
                                      type: object
                                    weight:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                  type: object
                                type: array
                              requiredDuringSchedulingIgnoredDuringExecution:
                                items:
                                  properties:
                                    labelSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                        matchLabels:
                                          additionalProperties:
                                            type: string
                                          type: object
                                      type: object
                                      x-kubernetes-map-type: atomic
                                    matchLabelKeys:
                                      items:
                                        type: string
                                      type: array
                                    mismatchLabelKeys:
                                      items:
                                        type: string
                                      type: array
                                    namespaceSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                        matchLabels:
                                          additionalProperties:
                                            type: string
                                          type: object
                                      type: object
                                      x-kubernetes-map-type: atomic
                                    namespaces:
                                      items:
                                        type: string
                                      type: array
                                    topologyKey:
                                      type: string
                                  type: object
                                type: array
                            type: object
                        type: object
                      automountServiceAccountToken:
                        type: boolean
                      containers:
                        items:
                          properties:
                            args:
                              items:
                                type: string
                              type: array
                            command:
                              items:
                                type: string
                              type: array
                            env:
                              items:
                                properties:
                                  name:
                                    type: string
                                  value:
                                    type: string
                                  valueFrom:
                                    properties:
                                      configMapKeyRef:
                                        properties:
                                          key:
                                            type: string
                                          name:
                                            default: ""
                                            type: string
                                          optional:
                                            type: boolean
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      fieldRef:
                                        properties:
                                          apiVersion:
                                            type: string
                                          fieldPath:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      fileKeyRef:
                                        properties:
                                          key:
                                            type: string
                                          optional:
                                            default: false
                                            type: boolean
                                          path:
                                            type: string
                                          volumeName:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      resourceFieldRef:
                                        properties:
                                          containerName:
                                            type: string
                                          divisor:
                                            maxItems: 0
                                            maxLength: 64
                                            maxProperties: 0
                                            minItems: 1
                                            minProperties: 1
                                            not:
                                              enum:
                                              - true
                                              - false
                                            pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                            x-kubernetes-preserve-unknown-fields: true
                                          resource:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      secretKeyRef:
                                        properties:
                                          key:
                                            type: string
                                          name:
                                            default: ""
                                            type: string
                                          optional:
                                            type: boolean
                                        type: object
                                        x-kubernetes-map-type: atomic
                                    type: object
                                required:
                                - name
                                type: object
                              type: array
                            envFrom:
                              items:
                                properties:
                                  configMapRef:
                                    properties:
                                      name:
                                        default: ""
                                        type: string
                                      optional:
                                        type: boolean
                                    type: object
                                    x-kubernetes-map-type: atomic
                                  prefix:
                                    type: string
                                  secretRef:
                                    properties:
                                      name:
                                        default: ""
                                        type: string
                                      optional:
                                        type: boolean
                                    type: object
                                    x-kubernetes-map-type: atomic
                                type: object
                              type: array
                            image:
                              type: string
                            imagePullPolicy:
                              type: string
                            lifecycle:
                              properties:
                                postStart:
                                  properties:
                                    exec:
                                      properties:
                                        command:
                                          items:
                                            type: string
                                          type: array
                                      type: object
                                    httpGet:
                                      properties:
                                        host:
                                          type: string
                                        httpHeaders:
                                          items:
                                            properties:
                                              name:
                                                type: string
                                              value:
                                                type: string
                                            required:
                                            - name
                                            type: object
                                          type: array
                                        path:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                        protocol:
                                          type: string
                                        scheme:
                                          type: string
                                      type: object
                                    sleep:
                                      properties:
                                        seconds:
                                          format: int64
                                          type: integer
                                      type: object
                                    tcpSocket:
                                      properties:
                                        host:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                      type: object
                                  type: object
                                preStop:
                                  properties:
                                    exec:
                                      properties:
                                        command:
                                          items:
                                            type: string
                                          type: array
                                      type: object
                                    httpGet:
                                      properties:
                                        host:
                                          type: string
                                        httpHeaders:
                                          items:
                                            properties:
                                              name:
                                                type: string
                                              value:
                                                type: string
                                            required:
                                            - name
                                            type: object
                                          type: array
                                        path:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                        protocol:
                                          type: string
                                        scheme:
                                          type: string
                                      type: object
                                    sleep:
                                      properties:
                                        seconds:
                                          format: int64
                                          type: integer
                                      type: object
                                    tcpSocket:
                                      properties:
                                        host:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                      type: object
                                  type: object
                                stopSignal:
                                  type: string
                              type: object
                            livenessProbe:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                failureThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                grpc:
                                  properties:
                                    mode:
                                      type: string
                                    port:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                    service:
                                      default: ""
                                      type: string
                                  type: object
                                httpGet:
                                  properties:
                                    host:
                                      type: string
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: string
                                          value:
                                            type: string
                                        required:
                                        - name
                                        type: object
                                      type: array
                                    path:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: string
                                    scheme:
                                      type: string
                                  type: object
                                initialDelaySeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                periodSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                successThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                tcpSocket:
                                  properties:
                                    host:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                  type: object
                                terminationGracePeriodSeconds:
                                  format: int64
                                  type: integer
                                timeoutSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                              type: object
                            name:
                              type: string
                            ports:
                              items:
                                properties:
                                  containerPort:
                                    format: int32
                                    maximum: 2147483647
                                    minimum: -2147483648
                                    type: integer
                                  hostIP:
                                    type: string
                                  hostPort:
                                    format: int32
                                    maximum: 2147483647
                                    minimum: -2147483648
                                    type: integer
                                  name:
                                    type: string
                                  protocol:
                                    default: TCP
                                    type: string
                                required:
                                - containerPort
                                type: object
                              type: array
                            readinessProbe:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                failureThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                grpc:
                                  properties:
                                    mode:
                                      type: string
                                    port:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                    service:
                                      default: ""
                                      type: string
                                  type: object
                                httpGet:
                                  properties:
                                    host:
                                      type: string
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: string
                                          value:
                                            type: string
                                        required:
                                        - name
                                        type: object
                                      type: array
                                    path:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: string
                                    scheme:
                                      type: string
                                  type: object
                                initialDelaySeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                periodSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                successThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                tcpSocket:
                                  properties:
                                    host:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                  type: object
                                terminationGracePeriodSeconds:
                                  format: int64
                                  type: integer
                                timeoutSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                              type: object
                            resizePolicy:
                              items:
                                properties:
                                  resourceName:
                                    type: string
                                  restartPolicy:
                                    type: string
                                type: object
                              type: array
                            resources:
                              default: {}
                              properties:
                                claims:
                                  items:
                                    properties:
                                      name:
                                        type: string
                                      request:
                                        type: string
                                    required:
                                    - name
                                    type: object
                                  type: array
                                limits:
                                  additionalProperties:
                                    maxItems: 0
                                    maxLength: 64
                                    maxProperties: 0
                                    minItems: 1
                                    minProperties: 1
                                    not:
                                      enum:
                                      - true
                                      - false
                                    pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                    x-kubernetes-preserve-unknown-fields: true
                                  type: object
                                requests:
                                  additionalProperties:
                                    maxItems: 0
                                    maxLength: 64
                                    maxProperties: 0
                                    minItems: 1
                                    minProperties: 1
                                    not:
                                      enum:
                                      - true
                                      - false
                                    pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                    x-kubernetes-preserve-unknown-fields: true
                                  type: object
                              type: object
                            restartPolicy:
                              type: string
                            restartPolicyRules:
                              items:
                                properties:
                                  action:
                                    type: string
                                  exitCodes:
                                    properties:
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          format: int32
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          type: integer
                                        type: array
                                    type: object
                                type: object
                              type: array
                            securityContext:
                              properties:
                                allowPrivilegeEscalation:
                                  type: boolean
                                appArmorProfile:
                                  properties:
                                    localhostProfile:
                                      type: string
                                    type:
                                      type: string
                                  type: object
                                capabilities:
                                  properties:
                                    add:
                                      items:
                                        type: string
                                      type: array
                                    drop:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                privileged:
                                  type: boolean
                                procMount:
                                  type: string
                                readOnlyRootFilesystem:
                                  type: boolean
                                runAsGroup:
                                  format: int64
                                  type: integer
                                runAsNonRoot:
                                  type: boolean
                                runAsUser:
                                  format: int64
                                  type: integer
                                seLinuxOptions:
                                  properties:
                                    level:
                                      type: string
                                    role:
                                      type: string
                                    type:
                                      type: string
                                    user:
                                      type: string
                                  type: object
                                seccompProfile:
                                  properties:
                                    localhostProfile:
                                      type: string
                                    type:
                                      type: string
                                  type: object
                                windowsOptions:
                                  properties:
                                    gmsaCredentialSpec:
                                      type: string
                                    gmsaCredentialSpecName:
                                      type: string
                                    hostProcess:
                                      type: boolean
                                    runAsUserName:
                                      type: string
                                  type: object
                              type: object
                            startupProbe:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                failureThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                grpc:
                                  properties:
                                    mode:
                                      type: string
                                    port:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                    service:
                                      default: ""
                                      type: string
                                  type: object
                                httpGet:
                                  properties:
                                    host:
                                      type: string
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: string
                                          value:
                                            type: string
                                        required:
                                        - name
                                        type: object
                                      type: array
                                    path:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: string
                                    scheme:
                                      type: string
                                  type: object
                                initialDelaySeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                periodSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                successThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                tcpSocket:
                                  properties:
                                    host:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                  type: object
                                terminationGracePeriodSeconds:
                                  format: int64
                                  type: integer
                                timeoutSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                              type: object
                            stdin:
                              type: boolean
                            stdinOnce:
                              type: boolean
                            terminationMessagePath:
                              type: string
                            terminationMessagePolicy:
                              type: string
                            tty:
                              type: boolean
                            volumeDevices:
                              items:
                                properties:
                                  devicePath:
                                    type: string
                                  name:
                                    type: string
                                required:
                                - name
                                type: object
                              type: array
                            volumeMounts:
                              items:
                                properties:
                                  bindMountOptions:
                                    items:
                                      type: string
                                    type: array
                                  mountPath:
                                    type: string
                                  mountPropagation:
                                    type: string
                                  name:
                                    type: string
                                  readOnly:
                                    type: boolean
                                  recursiveReadOnly:
                                    type: string
                                  subPath:
                                    type: string
                                  subPathExpr:
                                    type: string
                                required:
                                - mountPath
                                - name
                                type: object
                              type: array
                            workingDir:
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                      dnsConfig:
                        properties:
                          nameservers:
                            items:
                              type: string
                            type: array
                          options:
                            items:
                              properties:
                                name:
                                  type: string
                                value:
                                  type: string
                              type: object
                            type: array
                          searches:
                            items:
                              type: string
                            type: array
                        type: object
                      dnsPolicy:
                        type: string
                      enableServiceLinks:
                        type: boolean
                      ephemeralContainers:
                        items:
                          properties:
                            args:
                              items:
                                type: string
                              type: array
                            command:
                              items:
                                type: string
                              type: array
                            env:
                              items:
                                properties:
                                  name:
                                    type: string
                                  value:
                                    type: string
                                  valueFrom:
                                    properties:
                                      configMapKeyRef:
                                        properties:
                                          key:
                                            type: string
                                          name:
                                            default: ""
                                            type: string
                                          optional:
                                            type: boolean
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      fieldRef:
                                        properties:
                                          apiVersion:
                                            type: string
                                          fieldPath:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      fileKeyRef:
                                        properties:
                                          key:
                                            type: string
                                          optional:
                                            default: false
                                            type: boolean
                                          path:
                                            type: string
                                          volumeName:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      resourceFieldRef:
                                        properties:
                                          containerName:
                                            type: string
                                          divisor:
                                            maxItems: 0
                                            maxLength: 64
                                            maxProperties: 0
                                            minItems: 1
                                            minProperties: 1
                                            not:
                                              enum:
                                              - true
                                              - false
                                            pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                            x-kubernetes-preserve-unknown-fields: true
                                          resource:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      secretKeyRef:
                                        properties:
                                          key:
                                            type: string
                                          name:
                                            default: ""
                                            type: string
                                          optional:
                                            type: boolean
                                        type: object
                                        x-kubernetes-map-type: atomic
                                    type: object
                                required:
                                - name
                                type: object
                              type: array
                            envFrom:
                              items:
                                properties:
                                  configMapRef:
                                    properties:
                                      name:
                                        default: ""
                                        type: string
                                      optional:
                                        type: boolean
                                    type: object
                                    x-kubernetes-map-type: atomic
                                  prefix:
                                    type: string
                                  secretRef:
                                    properties:
                                      name:
                                        default: ""
                                        type: string
                                      optional:
                                        type: boolean
                                    type: object
                                    x-kubernetes-map-type: atomic
                                type: object
                              type: array
                            image:
                              type: string
                            imagePullPolicy:
                              type: string
                            lifecycle:
                              properties:
                                postStart:
                                  properties:
                                    exec:
                                      properties:
                                        command:
                                          items:
                                            type: string
                                          type: array
                                      type: object
                                    httpGet:
                                      properties:
                                        host:
                                          type: string
                                        httpHeaders:
                                          items:
                                            properties:
                                              name:
                                                type: string
                                              value:
                                                type: string
                                            required:
                                            - name
                                            type: object
                                          type: array
                                        path:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                        protocol:
                                          type: string
                                        scheme:
                                          type: string
                                      type: object
                                    sleep:
                                      properties:
                                        seconds:
                                          format: int64
                                          type: integer
                                      type: object
                                    tcpSocket:
                                      properties:
                                        host:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                      type: object
                                  type: object
                                preStop:
                                  properties:
                                    exec:
                                      properties:
                                        command:
                                          items:
                                            type: string
                                          type: array
                                      type: object
                                    httpGet:
                                      properties:
                                        host:
                                          type: string
                                        httpHeaders:
                                          items:
                                            properties:
                                              name:
                                                type: string
                                              value:
                                                type: string
                                            required:
                                            - name
                                            type: object
                                          type: array
                                        path:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                        protocol:
                                          type: string
                                        scheme:
                                          type: string
                                      type: object
                                    sleep:
                                      properties:
                                        seconds:
                                          format: int64
                                          type: integer
                                      type: object
                                    tcpSocket:
                                      properties:
                                        host:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                      type: object
                                  type: object
                                stopSignal:
                                  type: string
                              type: object
                            livenessProbe:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                failureThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                grpc:
                                  properties:
                                    mode:
                                      type: string
                                    port:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                    service:
                                      default: ""
                                      type: string
                                  type: object
                                httpGet:
                                  properties:
                                    host:
                                      type: string
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: string
                                          value:
                                            type: string
                                        required:
                                        - name
                                        type: object
                                      type: array
                                    path:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: string
                                    scheme:
                                      type: string
                                  type: object
                                initialDelaySeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                periodSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                successThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                tcpSocket:
                                  properties:
                                    host:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                  type: object
                                terminationGracePeriodSeconds:
                                  format: int64
                                  type: integer
                                timeoutSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                              type: object
                            name:
                              type: string
                            ports:
                              items:
                                properties:
                                  containerPort:
                                    format: int32
                                    maximum: 2147483647
                                    minimum: -2147483648
                                    type: integer
                                  hostIP:
                                    type: string
                                  hostPort:
                                    format: int32
                                    maximum: 2147483647
                                    minimum: -2147483648
                                    type: integer
                                  name:
                                    type: string
                                  protocol:
                                    default: TCP
                                    type: string
                                required:
                                - containerPort
                                type: object
                              type: array
                            readinessProbe:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                failureThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                grpc:
                                  properties:
                                    mode:
                                      type: string
                                    port:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                    service:
                                      default: ""
                                      type: string
                                  type: object
                                httpGet:
                                  properties:
                                    host:
                                      type: string
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: string
                                          value:
                                            type: string
                                        required:
                                        - name
                                        type: object
                                      type: array
                                    path:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: string
                                    scheme:
                                      type: string
                                  type: object
                                initialDelaySeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                periodSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                successThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                tcpSocket:
                                  properties:
                                    host:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                  type: object
                                terminationGracePeriodSeconds:
                                  format: int64
                                  type: integer
                                timeoutSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                              type: object
                            resizePolicy:
                              items:
                                properties:
                                  resourceName:
                                    type: string
                                  restartPolicy:
                                    type: string
                                type: object
                              type: array
                            resources:
                              default: {}
                              properties:
                                claims:
                                  items:
                                    properties:
                                      name:
                                        type: string
                                      request:
                                        type: string
                                    required:
                                    - name
                                    type: object
                                  type: array
                                limits:
                                  additionalProperties:
                                    maxItems: 0
                                    maxLength: 64
                                    maxProperties: 0
                                    minItems: 1
                                    minProperties: 1
                                    not:
                                      enum:
                                      - true
                                      - false
                                    pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                    x-kubernetes-preserve-unknown-fields: true
                                  type: object
                                requests:
                                  additionalProperties:
                                    maxItems: 0
                                    maxLength: 64
                                    maxProperties: 0
                                    minItems: 1
                                    minProperties: 1
                                    not:
                                      enum:
                                      - true
                                      - false
                                    pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                    x-kubernetes-preserve-unknown-fields: true
                                  type: object
                              type: object
                            restartPolicy:
                              type: string
                            restartPolicyRules:
                              items:
                                properties:
                                  action:
                                    type: string
                                  exitCodes:
                                    properties:
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          format: int32
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          type: integer
                                        type: array
                                    type: object
                                type: object
                              type: array
                            securityContext:
                              properties:
                                allowPrivilegeEscalation:
                                  type: boolean
                                appArmorProfile:
                                  properties:
                                    localhostProfile:
                                      type: string
                                    type:
                                      type: string
                                  type: object
                                capabilities:
                                  properties:
                                    add:
                                      items:
                                        type: string
                                      type: array
                                    drop:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                privileged:
                                  type: boolean
                                procMount:
                                  type: string
                                readOnlyRootFilesystem:
                                  type: boolean
                                runAsGroup:
                                  format: int64
                                  type: integer
                                runAsNonRoot:
                                  type: boolean
                                runAsUser:
                                  format: int64
                                  type: integer
                                seLinuxOptions:
                                  properties:
                                    level:
                                      type: string
                                    role:
                                      type: string
                                    type:
                                      type: string
                                    user:
                                      type: string
                                  type: object
                                seccompProfile:
                                  properties:
                                    localhostProfile:
                                      type: string
                                    type:
                                      type: string
                                  type: object
                                windowsOptions:
                                  properties:
                                    gmsaCredentialSpec:
                                      type: string
                                    gmsaCredentialSpecName:
                                      type: string
                                    hostProcess:
                                      type: boolean
                                    runAsUserName:
                                      type: string
                                  type: object
                              type: object
                            startupProbe:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                failureThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                grpc:
                                  properties:
                                    mode:
                                      type: string
                                    port:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                    service:
                                      default: ""
                                      type: string
                                  type: object
                                httpGet:
                                  properties:
                                    host:
                                      type: string
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: string
                                          value:
                                            type: string
                                        required:
                                        - name
                                        type: object
                                      type: array
                                    path:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: string
                                    scheme:
                                      type: string
                                  type: object
                                initialDelaySeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                periodSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                successThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                tcpSocket:
                                  properties:
                                    host:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                  type: object
                                terminationGracePeriodSeconds:
                                  format: int64
                                  type: integer
                                timeoutSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                              type: object
                            stdin:
                              type: boolean
                            stdinOnce:
                              type: boolean
                            targetContainerName:
                              type: string
                            terminationMessagePath:
                              type: string
                            terminationMessagePolicy:
                              type: string
                            tty:
                              type: boolean
                            volumeDevices:
                              items:
                                properties:
                                  devicePath:
                                    type: string
                                  name:
                                    type: string
                                required:
                                - name
                                type: object
                              type: array
                            volumeMounts:
                              items:
                                properties:
                                  bindMountOptions:
                                    items:
                                      type: string
                                    type: array
                                  mountPath:
                                    type: string
                                  mountPropagation:
                                    type: string
                                  name:
                                    type: string
                                  readOnly:
                                    type: boolean
                                  recursiveReadOnly:
                                    type: string
                                  subPath:
                                    type: string
                                  subPathExpr:
                                    type: string
                                required:
                                - mountPath
                                - name
                                type: object
                              type: array
                            workingDir:
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                      evictionResponders:
                        items:
                          properties:
                            name:
                              minLength: 1
                              type: string
                            priority:
                              format: int32
                              maximum: 100000
                              minimum: 0
                              type: integer
                          required:
                          - name
                          type: object
                          x-kubernetes-map-type: atomic
                        maxItems: 10
                        type: array
                      hostAliases:
                        items:
                          properties:
                            hostnames:
                              items:
                                type: string
                              type: array
                            ip:
                              type: string
                          type: object
                        type: array
                      hostIPC:
                        type: boolean
                      hostNetwork:
                        type: boolean
                      hostPID:
                        type: boolean
                      hostUsers:
                        type: boolean
                      hostname:
                        type: string
                      hostnameOverride:
                        type: string
                      imagePullSecrets:
                        items:
                          properties:
                            name:
                              default: ""
                              type: string
                          type: object
                          x-kubernetes-map-type: atomic
                        type: array
                      initContainers:
                        items:
                          properties:
                            args:
                              items:
                                type: string
                              type: array
                            command:
                              items:
                                type: string
                              type: array
                            env:
                              items:
                                properties:
                                  name:
                                    type: string
                                  value:
                                    type: string
                                  valueFrom:
                                    properties:
                                      configMapKeyRef:
                                        properties:
                                          key:
                                            type: string
                                          name:
                                            default: ""
                                            type: string
                                          optional:
                                            type: boolean
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      fieldRef:
                                        properties:
                                          apiVersion:
                                            type: string
                                          fieldPath:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      fileKeyRef:
                                        properties:
                                          key:
                                            type: string
                                          optional:
                                            default: false
                                            type: boolean
                                          path:
                                            type: string
                                          volumeName:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      resourceFieldRef:
                                        properties:
                                          containerName:
                                            type: string
                                          divisor:
                                            maxItems: 0
                                            maxLength: 64
                                            maxProperties: 0
                                            minItems: 1
                                            minProperties: 1
                                            not:
                                              enum:
                                              - true
                                              - false
                                            pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                            x-kubernetes-preserve-unknown-fields: true
                                          resource:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      secretKeyRef:
                                        properties:
                                          key:
                                            type: string
                                          name:
                                            default: ""
                                            type: string
                                          optional:
                                            type: boolean
                                        type: object
                                        x-kubernetes-map-type: atomic
                                    type: object
                                required:
                                - name
                                type: object
                              type: array
                            envFrom:
                              items:
                                properties:
                                  configMapRef:
                                    properties:
                                      name:
                                        default: ""
                                        type: string
                                      optional:
                                        type: boolean
                                    type: object
                                    x-kubernetes-map-type: atomic
                                  prefix:
                                    type: string
                                  secretRef:
                                    properties:
                                      name:
                                        default: ""
                                        type: string
                                      optional:
                                        type: boolean
                                    type: object
                                    x-kubernetes-map-type: atomic
                                type: object
                              type: array
                            image:
                              type: string
                            imagePullPolicy:
                              type: string
                            lifecycle:
                              properties:
                                postStart:
                                  properties:
                                    exec:
                                      properties:
                                        command:
                                          items:
                                            type: string
                                          type: array
                                      type: object
                                    httpGet:
                                      properties:
                                        host:
                                          type: string
                                        httpHeaders:
                                          items:
                                            properties:
                                              name:
                                                type: string
                                              value:
                                                type: string
                                            required:
                                            - name
                                            type: object
                                          type: array
                                        path:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                        protocol:
                                          type: string
                                        scheme:
                                          type: string
                                      type: object
                                    sleep:
                                      properties:
                                        seconds:
                                          format: int64
                                          type: integer
                                      type: object
                                    tcpSocket:
                                      properties:
                                        host:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                      type: object
                                  type: object
                                preStop:
                                  properties:
                                    exec:
                                      properties:
                                        command:
                                          items:
                                            type: string
                                          type: array
                                      type: object
                                    httpGet:
                                      properties:
                                        host:
                                          type: string
                                        httpHeaders:
                                          items:
                                            properties:
                                              name:
                                                type: string
                                              value:
                                                type: string
                                            required:
                                            - name
                                            type: object
                                          type: array
                                        path:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                        protocol:
                                          type: string
                                        scheme:
                                          type: string
                                      type: object
                                    sleep:
                                      properties:
                                        seconds:
                                          format: int64
                                          type: integer
                                      type: object
                                    tcpSocket:
                                      properties:
                                        host:
                                          type: string
                                        port:
                                          anyOf:
                                          - type: integer
                                          - type: string
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          x-kubernetes-int-or-string: true
                                      type: object
                                  type: object
                                stopSignal:
                                  type: string
                              type: object
                            livenessProbe:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                failureThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                grpc:
                                  properties:
                                    mode:
                                      type: string
                                    port:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                    service:
                                      default: ""
                                      type: string
                                  type: object
                                httpGet:
                                  properties:
                                    host:
                                      type: string
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: string
                                          value:
                                            type: string
                                        required:
                                        - name
                                        type: object
                                      type: array
                                    path:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: string
                                    scheme:
                                      type: string
                                  type: object
                                initialDelaySeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                periodSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                successThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                tcpSocket:
                                  properties:
                                    host:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                  type: object
                                terminationGracePeriodSeconds:
                                  format: int64
                                  type: integer
                                timeoutSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                              type: object
                            name:
                              type: string
                            ports:
                              items:
                                properties:
                                  containerPort:
                                    format: int32
                                    maximum: 2147483647
                                    minimum: -2147483648
                                    type: integer
                                  hostIP:
                                    type: string
                                  hostPort:
                                    format: int32
                                    maximum: 2147483647
                                    minimum: -2147483648
                                    type: integer
                                  name:
                                    type: string
                                  protocol:
                                    default: TCP
                                    type: string
                                required:
                                - containerPort
                                type: object
                              type: array
                            readinessProbe:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                failureThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                grpc:
                                  properties:
                                    mode:
                                      type: string
                                    port:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                    service:
                                      default: ""
                                      type: string
                                  type: object
                                httpGet:
                                  properties:
                                    host:
                                      type: string
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: string
                                          value:
                                            type: string
                                        required:
                                        - name
                                        type: object
                                      type: array
                                    path:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: string
                                    scheme:
                                      type: string
                                  type: object
                                initialDelaySeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                periodSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                successThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                tcpSocket:
                                  properties:
                                    host:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                  type: object
                                terminationGracePeriodSeconds:
                                  format: int64
                                  type: integer
                                timeoutSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                              type: object
                            resizePolicy:
                              items:
                                properties:
                                  resourceName:
                                    type: string
                                  restartPolicy:
                                    type: string
                                type: object
                              type: array
                            resources:
                              default: {}
                              properties:
                                claims:
                                  items:
                                    properties:
                                      name:
                                        type: string
                                      request:
                                        type: string
                                    required:
                                    - name
                                    type: object
                                  type: array
                                limits:
                                  additionalProperties:
                                    maxItems: 0
                                    maxLength: 64
                                    maxProperties: 0
                                    minItems: 1
                                    minProperties: 1
                                    not:
                                      enum:
                                      - true
                                      - false
                                    pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                    x-kubernetes-preserve-unknown-fields: true
                                  type: object
                                requests:
                                  additionalProperties:
                                    maxItems: 0
                                    maxLength: 64
                                    maxProperties: 0
                                    minItems: 1
                                    minProperties: 1
                                    not:
                                      enum:
                                      - true
                                      - false
                                    pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                    x-kubernetes-preserve-unknown-fields: true
                                  type: object
                              type: object
                            restartPolicy:
                              type: string
                            restartPolicyRules:
                              items:
                                properties:
                                  action:
                                    type: string
                                  exitCodes:
                                    properties:
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          format: int32
                                          maximum: 2147483647
                                          minimum: -2147483648
                                          type: integer
                                        type: array
                                    type: object
                                type: object
                              type: array
                            securityContext:
                              properties:
                                allowPrivilegeEscalation:
                                  type: boolean
                                appArmorProfile:
                                  properties:
                                    localhostProfile:
                                      type: string
                                    type:
                                      type: string
                                  type: object
                                capabilities:
                                  properties:
                                    add:
                                      items:
                                        type: string
                                      type: array
                                    drop:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                privileged:
                                  type: boolean
                                procMount:
                                  type: string
                                readOnlyRootFilesystem:
                                  type: boolean
                                runAsGroup:
                                  format: int64
                                  type: integer
                                runAsNonRoot:
                                  type: boolean
                                runAsUser:
                                  format: int64
                                  type: integer
                                seLinuxOptions:
                                  properties:
                                    level:
                                      type: string
                                    role:
                                      type: string
                                    type:
                                      type: string
                                    user:
                                      type: string
                                  type: object
                                seccompProfile:
                                  properties:
                                    localhostProfile:
                                      type: string
                                    type:
                                      type: string
                                  type: object
                                windowsOptions:
                                  properties:
                                    gmsaCredentialSpec:
                                      type: string
                                    gmsaCredentialSpecName:
                                      type: string
                                    hostProcess:
                                      type: boolean
                                    runAsUserName:
                                      type: string
                                  type: object
                              type: object
                            startupProbe:
                              properties:
                                exec:
                                  properties:
                                    command:
                                      items:
                                        type: string
                                      type: array
                                  type: object
                                failureThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                grpc:
                                  properties:
                                    mode:
                                      type: string
                                    port:
                                      format: int32
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      type: integer
                                    service:
                                      default: ""
                                      type: string
                                  type: object
                                httpGet:
                                  properties:
                                    host:
                                      type: string
                                    httpHeaders:
                                      items:
                                        properties:
                                          name:
                                            type: string
                                          value:
                                            type: string
                                        required:
                                        - name
                                        type: object
                                      type: array
                                    path:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                    protocol:
                                      type: string
                                    scheme:
                                      type: string
                                  type: object
                                initialDelaySeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                periodSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                successThreshold:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                tcpSocket:
                                  properties:
                                    host:
                                      type: string
                                    port:
                                      anyOf:
                                      - type: integer
                                      - type: string
                                      maximum: 2147483647
                                      minimum: -2147483648
                                      x-kubernetes-int-or-string: true
                                  type: object
                                terminationGracePeriodSeconds:
                                  format: int64
                                  type: integer
                                timeoutSeconds:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                              type: object
                            stdin:
                              type: boolean
                            stdinOnce:
                              type: boolean
                            terminationMessagePath:
                              type: string
                            terminationMessagePolicy:
                              type: string
                            tty:
                              type: boolean
                            volumeDevices:
                              items:
                                properties:
                                  devicePath:
                                    type: string
                                  name:
                                    type: string
                                required:
                                - name
                                type: object
                              type: array
                            volumeMounts:
                              items:
                                properties:
                                  bindMountOptions:
                                    items:
                                      type: string
                                    type: array
                                  mountPath:
                                    type: string
                                  mountPropagation:
                                    type: string
                                  name:
                                    type: string
                                  readOnly:
                                    type: boolean
                                  recursiveReadOnly:
                                    type: string
                                  subPath:
                                    type: string
                                  subPathExpr:
                                    type: string
                                required:
                                - mountPath
                                - name
                                type: object
                              type: array
                            workingDir:
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                      nodeName:
                        type: string
                      nodeSelector:
                        additionalProperties:
                          type: string
                        type: object
                        x-kubernetes-map-type: atomic
                      os:
                        properties:
                          name:
                            type: string
                        required:
                        - name
                        type: object
                      overhead:
                        additionalProperties:
                          maxItems: 0
                          maxLength: 64
                          maxProperties: 0
                          minItems: 1
                          minProperties: 1
                          not:
                            enum:
                            - true
                            - false
                          pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                          x-kubernetes-preserve-unknown-fields: true
                        type: object
                      preemptionPolicy:
                        type: string
                      priority:
                        format: int32
                        maximum: 2147483647
                        minimum: -2147483648
                        type: integer
                      priorityClassName:
                        type: string
                      readinessGates:
                        items:
                          properties:
                            conditionType:
                              type: string
                          type: object
                        type: array
                      resourceClaims:
                        items:
                          properties:
                            name:
                              type: string
                            resourceClaimName:
                              type: string
                            resourceClaimTemplateName:
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                      resources:
                        properties:
                          claims:
                            items:
                              properties:
                                name:
                                  type: string
                                request:
                                  type: string
                              required:
                              - name
                              type: object
                            type: array
                          limits:
                            additionalProperties:
                              maxItems: 0
                              maxLength: 64
                              maxProperties: 0
                              minItems: 1
                              minProperties: 1
                              not:
                                enum:
                                - true
                                - false
                              pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                              x-kubernetes-preserve-unknown-fields: true
                            type: object
                          requests:
                            additionalProperties:
                              maxItems: 0
                              maxLength: 64
                              maxProperties: 0
                              minItems: 1
                              minProperties: 1
                              not:
                                enum:
                                - true
                                - false
                              pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                              x-kubernetes-preserve-unknown-fields: true
                            type: object
                        type: object
                      restartPolicy:
                        type: string
                      runtimeClassName:
                        type: string
                      schedulerName:
                        type: string
                      schedulingGates:
                        items:
                          properties:
                            name:
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                      schedulingGroup:
                        properties:
                          podGroupName:
                            type: string
                        type: object
                      securityContext:
                        properties:
                          appArmorProfile:
                            properties:
                              localhostProfile:
                                type: string
                              type:
                                type: string
                            type: object
                          fsGroup:
                            format: int64
                            type: integer
                          fsGroupChangePolicy:
                            type: string
                          runAsGroup:
                            format: int64
                            type: integer
                          runAsNonRoot:
                            type: boolean
                          runAsUser:
                            format: int64
                            type: integer
                          seLinuxChangePolicy:
                            type: string
                          seLinuxOptions:
                            properties:
                              level:
                                type: string
                              role:
                                type: string
                              type:
                                type: string
                              user:
                                type: string
                            type: object
                          seccompProfile:
                            properties:
                              localhostProfile:
                                type: string
                              type:
                                type: string
                            type: object
                          supplementalGroups:
                            items:
                              format: int64
                              type: integer
                            type: array
                          supplementalGroupsPolicy:
                            type: string
                          sysctls:
                            items:
                              properties:
                                name:
                                  type: string
                                value:
                                  type: string
                              required:
                              - name
                              type: object
                            type: array
                          windowsOptions:
                            properties:
                              gmsaCredentialSpec:
                                type: string
                              gmsaCredentialSpecName:
                                type: string
                              hostProcess:
                                type: boolean
                              runAsUserName:
                                type: string
                            type: object
                        type: object
                      serviceAccount:
                        type: string
                      serviceAccountName:
                        type: string
                      setHostnameAsFQDN:
                        type: boolean
                      shareProcessNamespace:
                        type: boolean
                      subdomain:
                        type: string
                      terminationGracePeriodSeconds:
                        format: int64
                        type: integer
                      tolerations:
                        items:
                          properties:
                            effect:
                              type: string
                            key:
                              type: string
                            operator:
                              type: string
                            tolerationSeconds:
                              format: int64
                              type: integer
                            value:
                              type: string
                          type: object
                        type: array
                      topologySpreadConstraints:
                        items:
                          properties:
                            labelSelector:
                              properties:
                                matchExpressions:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      operator:
                                        type: string
                                      values:
                                        items:
                                          type: string
                                        type: array
                                    type: object
                                  type: array
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  type: object
                              type: object
                              x-kubernetes-map-type: atomic
                            matchLabelKeys:
                              items:
                                type: string
                              type: array
                            maxSkew:
                              format: int32
                              maximum: 2147483647
                              minimum: -2147483648
                              type: integer
                            minDomains:
                              format: int32
                              maximum: 2147483647
                              minimum: -2147483648
                              type: integer
                            nodeAffinityPolicy:
                              type: string
                            nodeTaintsPolicy:
                              type: string
                            topologyKey:
                              type: string
                            whenUnsatisfiable:
                              type: string
                          type: object
                        type: array
                      volumes:
                        items:
                          properties:
                            awsElasticBlockStore:
                              properties:
                                fsType:
                                  type: string
                                partition:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                readOnly:
                                  type: boolean
                                volumeID:
                                  type: string
                              type: object
                            azureDisk:
                              properties:
                                cachingMode:
                                  type: string
                                diskName:
                                  type: string
                                diskURI:
                                  type: string
                                fsType:
                                  default: ext4
                                  type: string
                                kind:
                                  type: string
                                readOnly:
                                  default: false
                                  type: boolean
                              type: object
                            azureFile:
                              properties:
                                readOnly:
                                  type: boolean
                                secretName:
                                  type: string
                                shareName:
                                  type: string
                              type: object
                            cephfs:
                              properties:
                                monitors:
                                  items:
                                    type: string
                                  type: array
                                path:
                                  type: string
                                readOnly:
                                  type: boolean
                                secretFile:
                                  type: string
                                secretRef:
                                  properties:
                                    name:
                                      default: ""
                                      type: string
                                  type: object
                                  x-kubernetes-map-type: atomic
                                user:
                                  type: string
                              type: object
                            cinder:
                              properties:
                                fsType:
                                  type: string
                                readOnly:
                                  type: boolean
                                secretRef:
                                  properties:
                                    name:
                                      default: ""
                                      type: string
                                  type: object
                                  x-kubernetes-map-type: atomic
                                volumeID:
                                  type: string
                              type: object
                            configMap:
                              properties:
                                defaultMode:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                defaultUser:
                                  format: int64
                                  type: integer
                                items:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      mode:
                                        format: int32
                                        maximum: 2147483647
                                        minimum: -2147483648
                                        type: integer
                                      path:
                                        type: string
                                      user:
                                        format: int64
                                        type: integer
                                    type: object
                                  type: array
                                name:
                                  default: ""
                                  type: string
                                optional:
                                  type: boolean
                              type: object
                              x-kubernetes-map-type: atomic
                            csi:
                              properties:
                                driver:
                                  type: string
                                fsType:
                                  type: string
                                nodePublishSecretRef:
                                  properties:
                                    name:
                                      default: ""
                                      type: string
                                  type: object
                                  x-kubernetes-map-type: atomic
                                readOnly:
                                  type: boolean
                                volumeAttributes:
                                  additionalProperties:
                                    type: string
                                  type: object
                              type: object
                            downwardAPI:
                              properties:
                                defaultMode:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                defaultUser:
                                  format: int64
                                  type: integer
                                items:
                                  items:
                                    properties:
                                      fieldRef:
                                        properties:
                                          apiVersion:
                                            type: string
                                          fieldPath:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      mode:
                                        format: int32
                                        maximum: 2147483647
                                        minimum: -2147483648
                                        type: integer
                                      path:
                                        type: string
                                      resourceFieldRef:
                                        properties:
                                          containerName:
                                            type: string
                                          divisor:
                                            maxItems: 0
                                            maxLength: 64
                                            maxProperties: 0
                                            minItems: 1
                                            minProperties: 1
                                            not:
                                              enum:
                                              - true
                                              - false
                                            pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                            x-kubernetes-preserve-unknown-fields: true
                                          resource:
                                            type: string
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      user:
                                        format: int64
                                        type: integer
                                    type: object
                                  type: array
                              type: object
                            emptyDir:
                              properties:
                                medium:
                                  type: string
                                mode:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                sizeLimit:
                                  maxItems: 0
                                  maxLength: 64
                                  maxProperties: 0
                                  minItems: 1
                                  minProperties: 1
                                  not:
                                    enum:
                                    - true
                                    - false
                                  pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                  x-kubernetes-preserve-unknown-fields: true
                              type: object
                            ephemeral:
                              properties:
                                volumeClaimTemplate:
                                  properties:
                                    metadata:
                                      properties:
                                        annotations:
                                          additionalProperties:
                                            type: string
                                          type: object
                                        creationTimestamp:
                                          format: date-time
                                          nullable: true
                                          pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                                          type: string
                                        finalizers:
                                          items:
                                            type: string
                                          type: array
                                        generateName:
                                          type: string
                                        labels:
                                          additionalProperties:
                                            type: string
                                          type: object
                                        name:
                                          type: string
                                        namespace:
                                          type: string
                                      type: object
                                    spec:
                                      properties:
                                        accessModes:
                                          items:
                                            type: string
                                          type: array
                                        dataSource:
                                          properties:
                                            apiGroup:
                                              type: string
                                            kind:
                                              type: string
                                            name:
                                              type: string
                                          required:
                                          - name
                                          type: object
                                          x-kubernetes-map-type: atomic
                                        dataSourceRef:
                                          properties:
                                            apiGroup:
                                              type: string
                                            kind:
                                              type: string
                                            name:
                                              type: string
                                            namespace:
                                              type: string
                                          required:
                                          - name
                                          type: object
                                        resources:
                                          properties:
                                            limits:
                                              additionalProperties:
                                                maxItems: 0
                                                maxLength: 64
                                                maxProperties: 0
                                                minItems: 1
                                                minProperties: 1
                                                not:
                                                  enum:
                                                  - true
                                                  - false
                                                pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                                x-kubernetes-preserve-unknown-fields: true
                                              type: object
                                            requests:
                                              additionalProperties:
                                                maxItems: 0
                                                maxLength: 64
                                                maxProperties: 0
                                                minItems: 1
                                                minProperties: 1
                                                not:
                                                  enum:
                                                  - true
                                                  - false
                                                pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                                x-kubernetes-preserve-unknown-fields: true
                                              type: object
                                          type: object
                                        selector:
                                          properties:
                                            matchExpressions:
                                              items:
                                                properties:
                                                  key:
                                                    type: string
                                                  operator:
                                                    type: string
                                                  values:
                                                    items:
                                                      type: string
                                                    type: array
                                                type: object
                                              type: array
                                            matchLabels:
                                              additionalProperties:
                                                type: string
                                              type: object
                                          type: object
                                          x-kubernetes-map-type: atomic
                                        storageClassName:
                                          type: string
                                        volumeAttributesClassName:
                                          type: string
                                        volumeMode:
                                          type: string
                                        volumeName:
                                          type: string
                                      type: object
                                  type: object
                              type: object
                            fc:
                              properties:
                                fsType:
                                  type: string
                                lun:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                readOnly:
                                  type: boolean
                                targetWWNs:
                                  items:
                                    type: string
                                  type: array
                                wwids:
                                  items:
                                    type: string
                                  type: array
                              type: object
                            flexVolume:
                              properties:
                                driver:
                                  type: string
                                fsType:
                                  type: string
                                options:
                                  additionalProperties:
                                    type: string
                                  type: object
                                readOnly:
                                  type: boolean
                                secretRef:
                                  properties:
                                    name:
                                      default: ""
                                      type: string
                                  type: object
                                  x-kubernetes-map-type: atomic
                              type: object
                            flocker:
                              properties:
                                datasetName:
                                  type: string
                                datasetUUID:
                                  type: string
                              type: object
                            gcePersistentDisk:
                              properties:
                                fsType:
                                  type: string
                                partition:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                pdName:
                                  type: string
                                readOnly:
                                  type: boolean
                              type: object
                            gitRepo:
                              properties:
                                directory:
                                  type: string
                                repository:
                                  type: string
                                revision:
                                  type: string
                              type: object
                            glusterfs:
                              properties:
                                endpoints:
                                  type: string
                                path:
                                  type: string
                                readOnly:
                                  type: boolean
                              type: object
                            hostPath:
                              properties:
                                path:
                                  type: string
                                type:
                                  type: string
                              type: object
                            image:
                              properties:
                                pullPolicy:
                                  type: string
                                reference:
                                  type: string
                              type: object
                            iscsi:
                              properties:
                                chapAuthDiscovery:
                                  type: boolean
                                chapAuthSession:
                                  type: boolean
                                fsType:
                                  type: string
                                initiatorName:
                                  type: string
                                iqn:
                                  type: string
                                iscsiInterface:
                                  default: default
                                  type: string
                                lun:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                portals:
                                  items:
                                    type: string
                                  type: array
                                readOnly:
                                  type: boolean
                                secretRef:
                                  properties:
                                    name:
                                      default: ""
                                      type: string
                                  type: object
                                  x-kubernetes-map-type: atomic
                                targetPortal:
                                  type: string
                              type: object
                            name:
                              type: string
                            nfs:
                              properties:
                                path:
                                  type: string
                                readOnly:
                                  type: boolean
                                server:
                                  type: string
                              type: object
                            persistentVolumeClaim:
                              properties:
                                claimName:
                                  type: string
                                readOnly:
                                  type: boolean
                              type: object
                            photonPersistentDisk:
                              properties:
                                fsType:
                                  type: string
                                pdID:
                                  type: string
                              type: object
                            portworxVolume:
                              properties:
                                fsType:
                                  type: string
                                readOnly:
                                  type: boolean
                                volumeID:
                                  type: string
                              type: object
                            projected:
                              properties:
                                defaultMode:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                defaultUser:
                                  format: int64
                                  type: integer
                                sources:
                                  items:
                                    properties:
                                      clusterTrustBundle:
                                        properties:
                                          labelSelector:
                                            properties:
                                              matchExpressions:
                                                items:
                                                  properties:
                                                    key:
                                                      type: string
                                                    operator:
                                                      type: string
                                                    values:
                                                      items:
                                                        type: string
                                                      type: array
                                                  type: object
                                                type: array
                                              matchLabels:
                                                additionalProperties:
                                                  type: string
                                                type: object
                                            type: object
                                            x-kubernetes-map-type: atomic
                                          name:
                                            type: string
                                          optional:
                                            type: boolean
                                          path:
                                            type: string
                                          signerName:
                                            type: string
                                          user:
                                            format: int64
                                            type: integer
                                        type: object
                                      configMap:
                                        properties:
                                          items:
                                            items:
                                              properties:
                                                key:
                                                  type: string
                                                mode:
                                                  format: int32
                                                  maximum: 2147483647
                                                  minimum: -2147483648
                                                  type: integer
                                                path:
                                                  type: string
                                                user:
                                                  format: int64
                                                  type: integer
                                              type: object
                                            type: array
                                          name:
                                            default: ""
                                            type: string
                                          optional:
                                            type: boolean
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      downwardAPI:
                                        properties:
                                          items:
                                            items:
                                              properties:
                                                fieldRef:
                                                  properties:
                                                    apiVersion:
                                                      type: string
                                                    fieldPath:
                                                      type: string
                                                  type: object
                                                  x-kubernetes-map-type: atomic
                                                mode:
                                                  format: int32
                                                  maximum: 2147483647
                                                  minimum: -2147483648
                                                  type: integer
                                                path:
                                                  type: string
                                                resourceFieldRef:
                                                  properties:
                                                    containerName:
                                                      type: string
                                                    divisor:
                                                      maxItems: 0
                                                      maxLength: 64
                                                      maxProperties: 0
                                                      minItems: 1
                                                      minProperties: 1
                                                      not:
                                                        enum:
                                                        - true
                                                        - false
                                                      pattern: ^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                                                      x-kubernetes-preserve-unknown-fields: true
                                                    resource:
                                                      type: string
                                                  type: object
                                                  x-kubernetes-map-type: atomic
                                                user:
                                                  format: int64
                                                  type: integer
                                              type: object
                                            type: array
                                        type: object
                                      podCertificate:
                                        properties:
                                          certificateChainPath:
                                            type: string
                                          credentialBundlePath:
                                            type: string
                                          keyPath:
                                            type: string
                                          keyType:
                                            type: string
                                          maxExpirationSeconds:
                                            format: int32
                                            maximum: 2147483647
                                            minimum: -2147483648
                                            type: integer
                                          signerName:
                                            type: string
                                          user:
                                            format: int64
                                            type: integer
                                          userAnnotations:
                                            additionalProperties:
                                              type: string
                                            type: object
                                        type: object
                                      secret:
                                        properties:
                                          items:
                                            items:
                                              properties:
                                                key:
                                                  type: string
                                                mode:
                                                  format: int32
                                                  maximum: 2147483647
                                                  minimum: -2147483648
                                                  type: integer
                                                path:
                                                  type: string
                                                user:
                                                  format: int64
                                                  type: integer
                                              type: object
                                            type: array
                                          name:
                                            default: ""
                                            type: string
                                          optional:
                                            type: boolean
                                        type: object
                                        x-kubernetes-map-type: atomic
                                      serviceAccountToken:
                                        properties:
                                          audience:
                                            type: string
                                          expirationSeconds:
                                            format: int64
                                            type: integer
                                          path:
                                            type: string
                                          user:
                                            format: int64
                                            type: integer
                                        type: object
                                    type: object
                                  type: array
                              type: object
                            quobyte:
                              properties:
                                group:
                                  type: string
                                readOnly:
                                  type: boolean
                                registry:
                                  type: string
                                tenant:
                                  type: string
                                user:
                                  type: string
                                volume:
                                  type: string
                              type: object
                            rbd:
                              properties:
                                fsType:
                                  type: string
                                image:
                                  type: string
                                keyring:
                                  default: /etc/ceph/keyring
                                  type: string
                                monitors:
                                  items:
                                    type: string
                                  type: array
                                pool:
                                  default: rbd
                                  type: string
                                readOnly:
                                  type: boolean
                                secretRef:
                                  properties:
                                    name:
                                      default: ""
                                      type: string
                                  type: object
                                  x-kubernetes-map-type: atomic
                                user:
                                  default: admin
                                  type: string
                              type: object
                            scaleIO:
                              properties:
                                fsType:
                                  default: xfs
                                  type: string
                                gateway:
                                  type: string
                                protectionDomain:
                                  type: string
                                readOnly:
                                  type: boolean
                                secretRef:
                                  properties:
                                    name:
                                      default: ""
                                      type: string
                                  type: object
                                  x-kubernetes-map-type: atomic
                                sslEnabled:
                                  type: boolean
                                storageMode:
                                  default: ThinProvisioned
                                  type: string
                                storagePool:
                                  type: string
                                system:
                                  type: string
                                volumeName:
                                  type: string
                              type: object
                            secret:
                              properties:
                                defaultMode:
                                  format: int32
                                  maximum: 2147483647
                                  minimum: -2147483648
                                  type: integer
                                defaultUser:
                                  format: int64
                                  type: integer
                                items:
                                  items:
                                    properties:
                                      key:
                                        type: string
                                      mode:
                                        format: int32
                                        maximum: 2147483647
                                        minimum: -2147483648
                                        type: integer
                                      path:
                                        type: string
                                      user:
                                        format: int64
                                        type: integer
                                    type: object
                                  type: array
                                optional:
                                  type: boolean
                                secretName:
                                  type: string
                              type: object
                            storageos:
                              properties:
                                fsType:
                                  type: string
                                readOnly:
                                  type: boolean
                                secretRef:
                                  properties:
                                    name:
                                      default: ""
                                      type: string
                                  type: object
                                  x-kubernetes-map-type: atomic
                                volumeName:
                                  type: string
                                volumeNamespace:
                                  type: string
                              type: object
                            vsphereVolume:
                              properties:
                                fsType:
                                  type: string
                                storagePolicyID:
                                  type: string
                                storagePolicyName:
                                  type: string
                                volumePath:
                                  type: string
                              type: object
                          required:
                          - name
                          type: object
                        type: array
                    required:
                    - containers
                    type: object
                type: object
              topology:
                description: topology keeps the pods within one zone, rack or other
                  domain of nodes.
                properties:
                  key:
                    description: key is a node label, such as topology.kubernetes.io/zone.
                      The nodes with one value of it are a domain.
                    maxLength: 317
                    type: string
                    x-kubernetes-validations:
                    - message: write the key of a node label, such as topology.kubernetes.io/zone
                      rule: '!format.qualifiedName().validate(self).hasValue()'
                  mode:
                    default: Required
                    description: |-
                      mode is Required, which keeps all pods in one domain and sizes the job to
                      fit, or Preferred, which does so unless it would end the job markedly later.
                    enum:
                    - Required
                    - Preferred
                    type: string
                required:
                - key
                type: object
              ttlSecondsAfterFinished:
                description: |-
                  ttlSecondsAfterFinished deletes the job and its pods this long after it
                  has succeeded or failed. By default they stay.
                format: int32
                maximum: 2147483647
                minimum: 0
                type: integer
            required:
            - template
            type: object
            x-kubernetes-validations:
            - fieldPath: .template.spec.containers
              message: write at least one container
              reason: FieldValueRequired
              rule: has(self.template.spec) && size(self.template.spec.containers)
                > 0
            - fieldPath: .template.spec.nodeName
              message: 'nodeName would bypass the gang: write a nodeSelector on kubernetes.io/hostname
                instead'
              reason: FieldValueForbidden
              rule: '!has(self.template.spec) || !has(self.template.spec.nodeName)
                || size(self.template.spec.nodeName) == 0'
            - fieldPath: .container
              message: write the name of one of template.spec.containers
              rule: '!has(self.container) || !has(self.template.spec) || self.template.spec.containers.exists(c,
                c.name == self.container)'
            - fieldPath: .gpus
              message: 'write either gpus or cores: with gpus, set the CPU by gpus.cpuPerGPU'
              reason: FieldValueForbidden
              rule: '!has(self.gpus) || !has(self.cores)'
            - fieldPath: .memoryPerCore
              message: a job that is sized in GPUs has gpus.memoryPerGPU instead
              reason: FieldValueForbidden
              rule: '!has(self.gpus) || !has(self.memoryPerCore)'
            - fieldPath: .speedup
              message: 'the job is sized in GPUs: write atGPUs, or gpus in each row
                of the table'
              rule: '!has(self.gpus) || !has(self.speedup) || !(has(self.speedup.atCores)
                || has(self.speedup.table) && size(self.speedup.table) > 0 && has(self.speedup.table[0].cores))'
            - fieldPath: .speedup
              message: 'the run times are by GPUs: write gpus in place of cores and
                memoryPerCore'
              rule: '!has(self.speedup) || !(has(self.speedup.atGPUs) || has(self.speedup.table)
                && size(self.speedup.table) > 0 && has(self.speedup.table[0].gpus))
                || !(has(self.cores) || has(self.memoryPerCore))'
          status:
            default:
              observedGeneration: -1
              phase: Pending
            description: status holds the job's size, its turn and its progress.
            properties:
              admissionTime:
                description: admissionTime is when the latest attempt was granted
                  its cores.
                format: date-time
                pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]\.[0-9]{6}(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                type: string
              after:
                description: after is what has ended of spec.after.
                items:
                  description: ParentStatus is what a job has seen of one that it
                    waits for. It outlasts that job's deletion.
                  properties:
                    array:
                      description: array is the value of the label moldable.dev/array
                        on an array's jobs.
                      maxLength: 63
                      minLength: 1
                      type: string
                    failedIndexes:
                      description: failedIndexes lists those that have failed.
                      type: string
                    job:
                      description: job is a MoldableJob's name.
                      maxLength: 63
                      minLength: 1
                      type: string
                    outcome:
                      description: outcome is Succeeded or Failed, once it has ended.
                      enum:
                      - Succeeded
                      - Failed
                      - Finished
                      type: string
                    size:
                      description: size is the number of that array's jobs, if they
                        state it.
                      format: int32
                      maximum: 2147483647
                      minimum: -2147483648
                      type: integer
                    succeededIndexes:
                      description: succeededIndexes lists the jobs of an array that
                        have succeeded, as in "1-3,7".
                      type: string
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              attempts:
                description: attempts counts the job's admissions.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              batch:
                description: batch numbers the batch in which the job was planned,
                  from 1 in each pool.
                format: int64
                type: integer
              completionTime:
                description: completionTime is when the job succeeded or failed.
                format: date-time
                pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                type: string
              conditions:
                description: |-
                  conditions are Planned, Admitted, Running, Complete, Failed and Suspended.
                  While the job waits, Admitted is False and says what for.
                  Reconciling and Stalled sum these up for kstatus.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              cores:
                description: |-
                  cores is the job's size: the planned one while it waits, and the granted
                  one, which can differ, once it is admitted. For a job that is sized in GPUs,
                  it is the CPU of the sized containers at that size, rounded up.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              estimate:
                description: 'estimate says where expectedRuntime comes from: the
                  job''s Model, its Profile, or a Guess.'
                enum:
                - Model
                - Profile
                - Guess
                type: string
              expectedRuntime:
                description: expectedRuntime is the predicted run time at that size,
                  of the work that is left.
                maxLength: 40
                type: string
                x-kubernetes-validations:
                - message: write a duration above zero, such as 90s, 1h30m, 2d, 01:30:00
                    or 2-00:00:00
                  rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                    && self.matches('[1-9]')
              failedStarts:
                description: |-
                  failedStarts is what the attempts that did not start have shown. A start,
                  or an edit of the spec while the job waits, clears it.
                properties:
                  avoidNodes:
                    description: avoidNodes are left out of the next attempt, unless
                      the job fits nowhere else.
                    items:
                      type: string
                    type: array
                    x-kubernetes-list-type: atomic
                  count:
                    description: count is the number of those attempts, against maxStartAttempts.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  maxCores:
                    description: maxCores limits the next attempt's size, down to
                      the job's smallest.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  maxGPUs:
                    description: maxGPUs is maxCores for a job that is sized in GPUs.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                required:
                - count
                type: object
              failures:
                description: failures counts the attempts that failed by the job's
                  own fault, against backoffLimit.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              gpus:
                description: gpus is the size of a job that is sized in GPUs.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              kueue:
                description: kueue is the standing with Kueue of a job that has the
                  label kueue.x-k8s.io/queue-name.
                properties:
                  admission:
                    description: admission is set once Kueue has given the quota.
                    properties:
                      annotations:
                        additionalProperties:
                          type: string
                        description: annotations are added to those of the pods, from
                          the admission checks.
                        type: object
                      attempt:
                        description: attempt is the number of that attempt.
                        format: int32
                        maximum: 2147483647
                        minimum: -2147483648
                        type: integer
                      clusterQueue:
                        description: clusterQueue is the queue that is charged.
                        type: string
                      flavors:
                        description: flavors names the ResourceFlavors that Kueue
                          chose.
                        items:
                          type: string
                        type: array
                        x-kubernetes-list-type: atomic
                      generation:
                        description: generation is that of the spec for which the
                          quota was asked.
                        format: int64
                        type: integer
                      labels:
                        additionalProperties:
                          type: string
                        description: labels are added to those of the pods, from the
                          admission checks.
                        type: object
                      nodeSelector:
                        additionalProperties:
                          type: string
                        description: nodeSelector is added to that of the pods, from
                          the flavors and the admission checks.
                        type: object
                      time:
                        description: time is when Kueue reserved the quota.
                        format: date-time
                        pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                        type: string
                      tolerations:
                        description: tolerations are added to those of the pods, from
                          the same.
                        items:
                          description: |-
                            The pod this Toleration is attached to tolerates any taint that matches
                            the triple <key,value,effect> using the matching operator <operator>.
                          properties:
                            effect:
                              description: |-
                                Effect indicates the taint effect to match. Empty means match all taint effects.
                                When specified, allowed values are NoSchedule, PreferNoSchedule and NoExecute.
                              type: string
                            key:
                              description: |-
                                Key is the taint key that the toleration applies to. Empty means match all taint keys.
                                If the key is empty, operator must be Exists; this combination means to match all values and all keys.
                              type: string
                            operator:
                              description: |-
                                Operator represents a key's relationship to the value.
                                Valid operators are Exists, Equal, Lt, and Gt. Defaults to Equal.
                                Exists is equivalent to wildcard for value, so that a pod can
                                tolerate all taints of a particular category.
                                Lt and Gt perform numeric comparisons (requires feature gate TaintTolerationComparisonOperators).
                              type: string
                            tolerationSeconds:
                              description: |-
                                TolerationSeconds represents the period of time the toleration (which must be
                                of effect NoExecute, otherwise this field is ignored) tolerates the taint. By default,
                                it is not set, which means tolerate the taint forever (do not evict). Zero and
                                negative values will be treated as 0 (evict immediately) by the system.
                              format: int64
                              type: integer
                            value:
                              description: |-
                                Value is the taint value the toleration matches to.
                                If the operator is Exists, the value should be empty, otherwise just a regular string.
                              type: string
                          type: object
                        type: array
                        x-kubernetes-list-type: atomic
                    required:
                    - attempt
                    - clusterQueue
                    - generation
                    - time
                    type: object
                  localQueue:
                    description: localQueue is the queue that is asked.
                    type: string
                  message:
                    description: message gives the details.
                    type: string
                  reason:
                    description: reason says why there is no admission, as in a condition.
                    type: string
                  size:
                    description: size is the cores or GPUs that the Workload asks
                      for.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  workload:
                    description: workload names the job's Workload, once there is
                      one.
                    type: string
                required:
                - localQueue
                type: object
              lastAttempt:
                description: lastAttempt says why the latest attempt that was cut
                  short ended.
                properties:
                  attempt:
                    description: attempt is the attempt's number.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  message:
                    description: message gives the details, such as the pod and its
                      exit code.
                    type: string
                  reason:
                    description: reason is the cause, as in a condition.
                    type: string
                  setbacks:
                    description: setbacks counts the back-offs in a row for this reason.
                      Each is twice as long as the last.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  time:
                    description: time is when the attempt ended.
                    format: date-time
                    pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                    type: string
                required:
                - attempt
                - reason
                - time
                type: object
              nextSize:
                description: |-
                  nextSize is a size, in cores or GPUs, for which room is being freed and kept.
                  A waiting job starts on it once the pods in its way have gone. A running job is stopped for it.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              nodeRequest:
                description: nodeRequest is set while a waiting job asks an autoscaler
                  for nodes.
                properties:
                  size:
                    description: 'size is the cores or GPUs that its placeholders
                      stand for. At 0 it has none: the nodes did not come, and it
                      will ask again.'
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  time:
                    description: time is when it asked, or when it ceased to.
                    format: date-time
                    pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                    type: string
                required:
                - size
                - time
                type: object
              notBefore:
                description: notBefore is the end of the job's back-off. An edit of
                  the spec ends it early.
                format: date-time
                pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                type: string
              observedGeneration:
                description: observedGeneration is the generation of the spec that
                  this status describes. It is -1 until the manager has seen the job.
                format: int64
                type: integer
              order:
                description: order is the job's start rank in its batch, from 1. It
                  stays as others finish.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              parallelism:
                description: parallelism is the number of pods at that size.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              phase:
                description: phase is Pending, Starting, Running, Succeeded, Failed
                  or Suspended.
                enum:
                - Pending
                - Starting
                - Running
                - Succeeded
                - Failed
                - Suspended
                type: string
              placement:
                description: |-
                  placement lists the nodes of the latest attempt. While the job is starting
                  they are the planned ones, which ranks fill in order; afterwards, the real ones.
                items:
                  description: NodePlacement is a gang's share of one node.
                  properties:
                    node:
                      description: node is the node's name.
                      type: string
                    pods:
                      description: pods is the number of the gang's pods on it.
                      format: int32
                      maximum: 2147483647
                      minimum: -2147483648
                      type: integer
                  required:
                  - node
                  - pods
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              plan:
                description: plan is what the planner needs to keep the job's turn
                  across restarts.
                properties:
                  basis:
                    description: basis is a digest of the spec and profile that were
                      sized. If they change, the job is sized again.
                    type: string
                  cores:
                    description: cores is the planned size.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  due:
                    description: 'due ranks the job in the queue: no job of its priority
                      that arrives later than this overtakes it.'
                    format: date-time
                    pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]\.[0-9]{6}(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                    type: string
                  gpus:
                    description: gpus is the planned size of a job that is sized in
                      GPUs.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  poolCores:
                    description: poolCores is the size of the pool when the job was
                      sized. If that changes markedly, the job is sized again.
                    format: int64
                    type: integer
                  poolGPUs:
                    description: poolGPUs is the GPUs of the pool when the job was
                      sized.
                    format: int64
                    type: integer
                required:
                - cores
                - due
                - poolCores
                type: object
              plannedFinish:
                description: plannedFinish is the predicted finish.
                format: date-time
                pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                type: string
              plannedStart:
                description: plannedStart is the predicted start. It is rewritten
                  only when it moves markedly.
                format: date-time
                pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                type: string
              podOverhead:
                additionalProperties:
                  anyOf:
                  - type: integer
                  - type: string
                  maxLength: 64
                  minimum: 0
                  pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                  x-kubernetes-int-or-string: true
                description: |-
                  podOverhead is what admission was seen to add to each pod's requests, in an
                  attempt that was planned with less. Later attempts are planned with at least this.
                type: object
              preemptedBy:
                description: preemptedBy is set while a running job is being stopped
                  for one of a higher priority.
                properties:
                  name:
                    description: name is its name, if it is of the same namespace.
                    type: string
                  priority:
                    description: priority is the value of its PriorityClass.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                required:
                - priority
                type: object
              preemptions:
                description: preemptions counts the attempts that ended so.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              progress:
                description: progress is how long the earlier attempts of a job with
                  resize have worked at each size.
                items:
                  description: Measurement is one measured run.
                  properties:
                    cores:
                      description: cores is the size of the run.
                      format: int32
                      maximum: 2147483647
                      minimum: 1
                      type: integer
                    gpus:
                      description: gpus, in place of cores, is the size of a run on
                        GPUs.
                      format: int32
                      maximum: 2147483647
                      minimum: 1
                      type: integer
                    runtime:
                      description: runtime is how long the run took, such as 90s,
                        1h30m or 01:30:00.
                      maxLength: 40
                      type: string
                      x-kubernetes-validations:
                      - message: write a duration above zero, such as 90s, 1h30m,
                          2d, 01:30:00 or 2-00:00:00
                        rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                          && self.matches('[1-9]')
                  required:
                  - runtime
                  type: object
                  x-kubernetes-validations:
                  - fieldPath: .cores
                    message: write the size of the run, as either cores or gpus
                    reason: FieldValueRequired
                    rule: has(self.cores) != has(self.gpus)
                maxItems: 256
                type: array
                x-kubernetes-list-type: atomic
              resizes:
                description: resizes counts the attempts that were stopped to change
                  the job's size.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              startTime:
                description: startTime is when the last pod of the latest attempt
                  started.
                format: date-time
                pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                type: string
            type: object
        required:
        - spec
        type: object
        x-kubernetes-validations:
        - message: 'metadata.name becomes a label on the pods, as a Job''s does: write
            at most 63 characters'
          rule: '!has(self.metadata.name) || size(self.metadata.name) <= 63'
        - fieldPath: .spec.template
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '!has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase
            in [''Pending'', ''Suspended''] || (has(self.status) && has(self.status.phase)
            && self.status.phase != oldSelf.status.phase) || self.spec.template ==
            oldSelf.spec.template'
        - fieldPath: .spec.pool
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.pool) ? has(oldSelf.spec.pool) && self.spec.pool ==
            oldSelf.spec.pool : !has(oldSelf.spec.pool)) || !has(oldSelf.status) ||
            !has(oldSelf.status.phase) || oldSelf.status.phase in [''Pending'', ''Suspended'']'
        - fieldPath: .spec.speedup
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.speedup) ? has(oldSelf.spec.speedup) && self.spec.speedup
            == oldSelf.spec.speedup : !has(oldSelf.spec.speedup)) || !has(oldSelf.status)
            || !has(oldSelf.status.phase) || oldSelf.status.phase in [''Pending'',
            ''Suspended'']'
        - fieldPath: .spec.cores
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.cores) ? has(oldSelf.spec.cores) && self.spec.cores
            == oldSelf.spec.cores : !has(oldSelf.spec.cores)) || !has(oldSelf.status)
            || !has(oldSelf.status.phase) || oldSelf.status.phase in [''Pending'',
            ''Suspended'']'
        - fieldPath: .spec.gpus
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.gpus) ? has(oldSelf.spec.gpus) && self.spec.gpus ==
            oldSelf.spec.gpus : !has(oldSelf.spec.gpus)) || !has(oldSelf.status) ||
            !has(oldSelf.status.phase) || oldSelf.status.phase in [''Pending'', ''Suspended'']'
        - fieldPath: .spec.resize
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.resize) ? has(oldSelf.spec.resize) && self.spec.resize
            == oldSelf.spec.resize : !has(oldSelf.spec.resize)) || !has(oldSelf.status)
            || !has(oldSelf.status.phase) || oldSelf.status.phase in [''Pending'',
            ''Suspended'']'
        - fieldPath: .spec.memoryPerCore
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.memoryPerCore) ? has(oldSelf.spec.memoryPerCore) &&
            self.spec.memoryPerCore == oldSelf.spec.memoryPerCore : !has(oldSelf.spec.memoryPerCore))
            || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase
            in [''Pending'', ''Suspended'']'
        - fieldPath: .spec.container
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.container) ? has(oldSelf.spec.container) && self.spec.container
            == oldSelf.spec.container : !has(oldSelf.spec.container)) || !has(oldSelf.status)
            || !has(oldSelf.status.phase) || oldSelf.status.phase in [''Pending'',
            ''Suspended'']'
        - fieldPath: .spec.completion
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.completion) ? has(oldSelf.spec.completion) && self.spec.completion
            == oldSelf.spec.completion : !has(oldSelf.spec.completion)) || !has(oldSelf.status)
            || !has(oldSelf.status.phase) || oldSelf.status.phase in [''Pending'',
            ''Suspended'']'
        - fieldPath: .spec.ssh
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.ssh) ? has(oldSelf.spec.ssh) && self.spec.ssh == oldSelf.spec.ssh
            : !has(oldSelf.spec.ssh)) || !has(oldSelf.status) || !has(oldSelf.status.phase)
            || oldSelf.status.phase in [''Pending'', ''Suspended'']'
        - fieldPath: .spec.topology
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.topology) ? has(oldSelf.spec.topology) && self.spec.topology
            == oldSelf.spec.topology : !has(oldSelf.spec.topology)) || !has(oldSelf.status)
            || !has(oldSelf.status.phase) || oldSelf.status.phase in [''Pending'',
            ''Suspended'']'
        - fieldPath: .spec.minEfficiency
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.minEfficiency) ? has(oldSelf.spec.minEfficiency) &&
            self.spec.minEfficiency == oldSelf.spec.minEfficiency : !has(oldSelf.spec.minEfficiency))
            || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase
            in [''Pending'', ''Suspended'']'
        - fieldPath: .spec.after
          message: 'cannot change once the job has started: suspend a running job
            first, or delete the job and create it again'
          reason: FieldValueForbidden
          rule: '(has(self.spec.after) ? has(oldSelf.spec.after) && self.spec.after
            == oldSelf.spec.after : !has(oldSelf.spec.after)) || !has(oldSelf.status)
            || !has(oldSelf.status.phase) || oldSelf.status.phase in [''Pending'',
            ''Suspended'']'
    selectableFields:
    - jsonPath: .status.phase
    - jsonPath: .spec.pool
    served: true
    storage: true
    subresources:
      status: {}


---
# Source: moldable/templates/crds.yaml
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  labels:
    app.kubernetes.io/instance: moldable
    app.kubernetes.io/name: moldable
    app.kubernetes.io/version: v0.1.0
  name: moldablepools.moldable.dev
spec:
  group: moldable.dev
  names:
    categories:
    - moldable
    kind: MoldablePool
    listKind: MoldablePoolList
    plural: moldablepools
    shortNames:
    - mpool
    - mpools
    singular: moldablepool
  scope: Cluster
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.objective
      name: Objective
      type: string
    - jsonPath: .status.availableCores
      name: Cores
      type: integer
    - jsonPath: .status.usedCores
      name: Used
      type: integer
    - jsonPath: .status.waitingJobs
      name: Waiting
      type: integer
    - jsonPath: .status.lastPlan.ratio
      name: Plan Ratio
      type: number
    - jsonPath: .status.availableGPUs
      name: GPUs
      priority: 1
      type: integer
    - jsonPath: .status.usedGPUs
      name: Used GPUs
      priority: 1
      type: integer
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          MoldablePool is a set of nodes, and the settings by which MoldableJobs are
          planned on them. Pools may share nodes, and then honour each other's priorities and reservations.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            default: {}
            description: spec holds the pool's nodes and settings.
            properties:
              autoscaling:
                description: autoscaling, if present, asks a node autoscaler for the
                  nodes that waiting jobs need.
                properties:
                  maxCores:
                    description: |-
                      maxCores is the availableCores up to which nodes are asked for. Nodes come whole, so
                      the pool may pass it. Without it, nodes are asked only for jobs that use GPUs.
                    format: int32
                    maximum: 2147483647
                    minimum: 0
                    type: integer
                  maxGPUs:
                    description: maxGPUs is the availableGPUs up to which nodes are
                      asked for. Without it, none are asked for jobs that use GPUs.
                    format: int32
                    maximum: 2147483647
                    minimum: 0
                    type: integer
                  maxPodCores:
                    description: |-
                      maxPodCores is the most cores that one pod can have on a new node. Without it, a job
                      that runs as one pod asks for no more than a present node has, or for its smallest size.
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                  maxPodGPUs:
                    description: maxPodGPUs is maxPodCores for GPUs.
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                  nodeStartTime:
                    description: |-
                      nodeStartTime is how long a new node usually takes to be ready. A job
                      weighs that against starting on what there is. The default is 1m.
                    maxLength: 40
                    type: string
                    x-kubernetes-validations:
                    - message: write a duration above zero, such as 90s, 1h30m, 2d,
                        01:30:00 or 2-00:00:00
                      rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                        && self.matches('[1-9]')
                  timeout:
                    description: |-
                      timeout is how long a job waits for its nodes before it takes what there is, and
                      asks only for its smallest size. The default is the pool's startTimeout.
                    maxLength: 40
                    type: string
                    x-kubernetes-validations:
                    - message: write a duration above zero, such as 90s, 1h30m, 2d,
                        01:30:00 or 2-00:00:00
                      rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                        && self.matches('[1-9]')
                type: object
                x-kubernetes-validations:
                - message: 'set maxCores or maxGPUs: the size of pool up to which
                    nodes are asked for'
                  rule: has(self.maxCores) || has(self.maxGPUs)
              batchWindow:
                default: {}
                description: batchWindow says how long new jobs are gathered before
                  they are planned together.
                properties:
                  maxAge:
                    default: 10s
                    description: maxAge closes the batch when its first job has waited
                      this long.
                    maxLength: 40
                    type: string
                    x-kubernetes-validations:
                    - message: write a duration above zero, such as 90s, 1h30m, 2d,
                        01:30:00 or 2-00:00:00
                      rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                        && self.matches('[1-9]')
                  quiet:
                    default: 1s
                    description: quiet closes the batch when no job has arrived for
                      this long. At the default, the only job of an idle pool waits
                      a quarter of it.
                    maxLength: 40
                    type: string
                    x-kubernetes-validations:
                    - message: write a duration above zero, such as 90s, 1h30m, 2d,
                        01:30:00 or 2-00:00:00
                      rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                        && self.matches('[1-9]')
                type: object
              epsilon:
                default: 0.1
                description: |-
                  epsilon sets the solver's guarantee of 3/2+epsilon times the best
                  makespan, from 0.001 to 1. A smaller value takes longer to solve.
                maximum: 1
                minimum: 0.001
                type: number
              fairShare:
                description: |-
                  fairShare, if present, orders the jobs of one priority by how little their
                  namespace has used for its weight, and makes those of heavy users smaller.
                properties:
                  halfLife:
                    default: 168h
                    description: halfLife is the time after which past use counts
                      half. The default is 168h.
                    maxLength: 40
                    type: string
                    x-kubernetes-validations:
                    - message: write a duration above zero, such as 90s, 1h30m, 2d,
                        01:30:00 or 2-00:00:00
                      rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                        && self.matches('[1-9]')
                  weights:
                    additionalProperties:
                      description: Weight is a number above 0.
                      exclusiveMinimum: true
                      maximum: 1000000000
                      minimum: 0
                      type: number
                    description: weights gives each namespace's share, relative to
                      the others that have work. The default weight is 1.
                    maxProperties: 4000
                    type: object
                type: object
              maxCores:
                description: maxCores limits the cores that the pool's jobs hold at
                  once. At 0 no job starts.
                format: int32
                maximum: 2147483647
                minimum: 0
                type: integer
              minEfficiency:
                description: minEfficiency is that of the pool's jobs that state none.
                exclusiveMinimum: true
                maximum: 1
                minimum: 0
                type: number
              nodeSelector:
                additionalProperties:
                  type: string
                description: nodeSelector limits the pool to the nodes with all of
                  these labels. By default it has every node.
                type: object
              objective:
                default: Balanced
                description: |-
                  objective is Balanced, which keeps response times low as jobs keep
                  arriving, or Makespan, which finishes one batch as early as possible.
                enum:
                - Balanced
                - Makespan
                type: string
              overrunLimit:
                description: |-
                  overrunLimit fails a job that has run this many times its expected run
                  time, so that reservations hold. It applies only to jobs that state their
                  own model or table. By default there is no limit.
                maximum: 1000
                minimum: 1
                type: number
              preemption:
                description: preemption, if present, lets a waiting job stop running
                  ones of a strictly lower priority. They wait again, and use up no
                  retry.
                properties:
                  minRuntime:
                    default: 10m
                    description: minRuntime is how long a job runs before it may be
                      preempted. The default is 10m, and 0s protects none.
                    maxLength: 40
                    type: string
                    x-kubernetes-validations:
                    - message: write a duration, such as 0s, 90s, 1h30m, 2d or 01:30:00
                      rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                type: object
              startTimeout:
                default: 5m
                description: |-
                  startTimeout is how long an admitted gang may take to have all its pods
                  started, from when the latest of them was created. After that it is withdrawn, backs off, and waits again.
                maxLength: 40
                type: string
                x-kubernetes-validations:
                - message: write a duration above zero, such as 90s, 1h30m, 2d, 01:30:00
                    or 2-00:00:00
                  rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                    && self.matches('[1-9]')
            type: object
          status:
            default:
              observedGeneration: -1
            description: status holds the pool's capacity and the certificate of its
              latest plan.
            properties:
              activeJobs:
                description: activeJobs counts the starting and running jobs.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              availableCores:
                description: |-
                  availableCores is what usable nodes offer, less what other pods request.
                  It includes the cores that MoldableJobs hold now.
                format: int64
                type: integer
              availableGPUs:
                description: 'availableGPUs is availableCores for GPUs: the resources
                  that end in "/gpu", and any that the pool''s jobs are sized in.'
                format: int64
                type: integer
              conditions:
                description: conditions holds Ready, which is True while the pool
                  has cores to offer.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              lastPlan:
                description: lastPlan is the certificate of the latest batch.
                properties:
                  batch:
                    description: batch is the batch's number, as in its jobs' status.batch.
                    format: int64
                    type: integer
                  jobs:
                    description: jobs counts the jobs that were planned.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  lowerBound:
                    description: 'lowerBound is proved: no schedule of these jobs
                      on the pool''s cores and GPUs is shorter.'
                    maxLength: 40
                    type: string
                    x-kubernetes-validations:
                    - message: write a duration above zero, such as 90s, 1h30m, 2d,
                        01:30:00 or 2-00:00:00
                      rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                        && self.matches('[1-9]')
                  makespan:
                    description: makespan is the time from the plan until its last
                      job is predicted to end.
                    maxLength: 40
                    type: string
                    x-kubernetes-validations:
                    - message: write a duration above zero, such as 90s, 1h30m, 2d,
                        01:30:00 or 2-00:00:00
                      rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                        && self.matches('[1-9]')
                  ratio:
                    description: ratio is makespan over lowerBound, rounded up to
                      three decimals.
                    type: number
                  time:
                    description: time is when the plan was made.
                    format: date-time
                    pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                    type: string
                required:
                - batch
                - jobs
                - lowerBound
                - makespan
                - ratio
                - time
                type: object
              observedGeneration:
                description: observedGeneration is the generation of the spec that
                  this status describes.
                format: int64
                type: integer
              usage:
                description: usage is what each namespace has used. It outlasts the
                  jobs.
                properties:
                  namespaces:
                    description: namespaces is sorted by name. Beyond 4,000, those
                      with the least recent use are dropped.
                    items:
                      description: NamespaceUsage counts what a namespace's jobs have
                        held, from each admission to the attempt's end.
                      properties:
                        cores:
                          description: cores is what its starting and running jobs
                            hold.
                          format: int64
                          type: integer
                        gpus:
                          description: gpus is the same for GPUs.
                          format: int64
                          type: integer
                        namespace:
                          description: namespace is its name.
                          type: string
                        recent:
                          description: recent is its use, halved for each half-life
                            that has passed since.
                          properties:
                            coreHours:
                              description: coreHours counts cores, also those beside
                                GPUs.
                              type: number
                            gpuHours:
                              description: gpuHours counts the GPUs of jobs that are
                                sized in them.
                              type: number
                          type: object
                        remainingSeconds:
                          description: |-
                            remainingSeconds is how long those jobs are expected to go on, on average. It
                            limits the charge for one that is deleted while no manager runs.
                          format: int64
                          type: integer
                        total:
                          description: total is all of its use.
                          properties:
                            coreHours:
                              description: coreHours counts cores, also those beside
                                GPUs.
                              type: number
                            gpuHours:
                              description: gpuHours counts the GPUs of jobs that are
                                sized in them.
                              type: number
                          type: object
                      required:
                      - namespace
                      type: object
                    type: array
                    x-kubernetes-list-type: atomic
                  time:
                    description: time is the instant up to which the figures count.
                    format: date-time
                    pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                    type: string
                required:
                - time
                type: object
              usedCores:
                description: usedCores is the total cores of the pool's starting and
                  running jobs.
                format: int64
                type: integer
              usedGPUs:
                description: usedGPUs is the total size of the starting and running
                  jobs that are sized in GPUs.
                format: int64
                type: integer
              waitingJobs:
                description: waitingJobs is the length of the queue.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
            type: object
        type: object
    served: true
    storage: true
    subresources:
      status: {}


---
# Source: moldable/templates/crds.yaml
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  labels:
    app.kubernetes.io/instance: moldable
    app.kubernetes.io/name: moldable
    app.kubernetes.io/version: v0.1.0
  name: moldableprofiles.moldable.dev
spec:
  group: moldable.dev
  names:
    categories:
    - moldable
    kind: MoldableProfile
    listKind: MoldableProfileList
    plural: moldableprofiles
    shortNames:
    - mprofile
    - mprofiles
    singular: moldableprofile
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.totalRuns
      name: Runs
      type: integer
    - jsonPath: .status.fit.model
      name: Model
      type: string
    - jsonPath: .status.fit.error
      name: Error
      type: number
    - jsonPath: .status.fit.uncertain
      name: Uncertain
      type: boolean
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          MoldableProfile learns a speedup curve from the successful runs of the jobs
          that name it in spec.speedup.profile. It outlives them; delete it to forget
          what was learned.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            default: {}
            description: spec holds the profile's settings.
            properties:
              historyLimit:
                default: 32
                description: historyLimit is how many of the latest runs are kept
                  and fitted.
                format: int32
                maximum: 256
                minimum: 1
                type: integer
            type: object
          status:
            description: status holds the recorded runs and the curve fitted to them.
            properties:
              fit:
                description: fit is the curve on which the profile's jobs are planned.
                properties:
                  error:
                    description: 'error is the fit''s typical relative error on the
                      runs: 0.05 is 5%.'
                    type: number
                  model:
                    description: model names the kind of curve, such as amdahl or
                      table.
                    type: string
                  speedup:
                    description: speedup is the curve for an input of scale 1, as
                      a job's spec would state it.
                    properties:
                      amdahl:
                        description: amdahl suits a job of which a fixed part cannot
                          run in parallel.
                        properties:
                          serialFraction:
                            description: serialFraction, s, is the part of the one-core
                              time that more cores do not shorten, from 0 to 1.
                            maximum: 1
                            minimum: 0
                            type: number
                        required:
                        - serialFraction
                        type: object
                      atCores:
                        description: atCores is the number of cores on which the job
                          takes runtime. The default is 1.
                        format: int32
                        maximum: 2147483647
                        minimum: 1
                        type: integer
                      atGPUs:
                        description: atGPUs is atCores for a job that is sized in
                          GPUs.
                        format: int32
                        maximum: 2147483647
                        minimum: 1
                        type: integer
                      downey:
                        description: downey suits a job whose parallelism varies around
                          a known average.
                        properties:
                          averageParallelism:
                            description: averageParallelism is the speedup that unlimited
                              cores would give, at least 1.
                            maximum: 1000000000
                            minimum: 1
                            type: number
                          variance:
                            default: 0
                            description: variance says how much the parallelism varies.
                              At 0 the speedup is perfect up to the average.
                            maximum: 1000000000
                            minimum: 0
                            type: number
                        required:
                        - averageParallelism
                        type: object
                      powerLaw:
                        description: powerLaw suits a job that gains the same factor
                          from each doubling of its cores.
                        properties:
                          exponent:
                            description: exponent runs from 0, no speedup, to 1, perfect
                              speedup.
                            maximum: 1
                            minimum: 0
                            type: number
                        required:
                        - exponent
                        type: object
                      profile:
                        description: |-
                          profile names a MoldableProfile in the job's namespace, which need not
                          exist yet. Each successful run is recorded there, and later jobs are planned
                          on the curve fitted to those runs. A model beside it serves until then.
                        maxLength: 253
                        type: string
                        x-kubernetes-validations:
                        - message: 'write an object name: lower-case letters, digits,
                            ''-'' and ''.'''
                          rule: self.matches('^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                      runtime:
                        description: |-
                          runtime is how long the job takes at atCores or atGPUs, such as 90s, 1h30m,
                          2d or 01:30:00. With no model beside it, a default curve passes through
                          it. A table needs none; given one, the table is scaled to pass through it.
                        maxLength: 40
                        type: string
                        x-kubernetes-validations:
                        - message: write a duration above zero, such as 90s, 1h30m,
                            2d, 01:30:00 or 2-00:00:00
                          rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                            && self.matches('[1-9]')
                      scale:
                        description: |-
                          scale is the size of this job's input relative to the profile's: at 2.5 it
                          is expected to take 2.5 times as long. The default is 1.
                        maximum: 1000000
                        minimum: 1e-06
                        type: number
                      table:
                        description: |-
                          table lists measured run times, in any order; one is enough. Repeats of a
                          size count as their median. Between sizes, times follow a straight line on
                          log-log axes. Unless spec.cores or spec.gpus says otherwise, the job runs only within
                          the measured range.
                        items:
                          description: Measurement is one measured run.
                          properties:
                            cores:
                              description: cores is the size of the run.
                              format: int32
                              maximum: 2147483647
                              minimum: 1
                              type: integer
                            gpus:
                              description: gpus, in place of cores, is the size of
                                a run on GPUs.
                              format: int32
                              maximum: 2147483647
                              minimum: 1
                              type: integer
                            runtime:
                              description: runtime is how long the run took, such
                                as 90s, 1h30m or 01:30:00.
                              maxLength: 40
                              type: string
                              x-kubernetes-validations:
                              - message: write a duration above zero, such as 90s,
                                  1h30m, 2d, 01:30:00 or 2-00:00:00
                                rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                                  && self.matches('[1-9]')
                          required:
                          - runtime
                          type: object
                          x-kubernetes-validations:
                          - fieldPath: .cores
                            message: write the size of the run, as either cores or
                              gpus
                            reason: FieldValueRequired
                            rule: has(self.cores) != has(self.gpus)
                        maxItems: 4096
                        minItems: 1
                        type: array
                        x-kubernetes-list-type: atomic
                      usl:
                        description: usl, the Universal Scalability Law, suits a job
                          that slows down again past some size.
                        properties:
                          coherency:
                            default: 0
                            description: coherency is the cost of keeping each pair
                              of cores in step, from 0 to 1.
                            maximum: 1
                            minimum: 0
                            type: number
                          contention:
                            default: 0
                            description: contention is the cost of queueing for shared
                              resources, from 0 to 1.
                            maximum: 1
                            minimum: 0
                            type: number
                        type: object
                    type: object
                    x-kubernetes-validations:
                    - message: 'write at most one model: amdahl, powerLaw, usl, downey
                        or table'
                      rule: '[has(self.amdahl), has(self.powerLaw), has(self.usl),
                        has(self.downey), has(self.table)].filter(given, given).size()
                        <= 1'
                    - fieldPath: .runtime
                      message: 'a model needs the time that the job takes on atCores
                        cores: write, for example, runtime: 40m'
                      reason: FieldValueRequired
                      rule: has(self.runtime) || has(self.profile) || !(has(self.amdahl)
                        || has(self.powerLaw) || has(self.usl) || has(self.downey))
                    - fieldPath: .atCores
                      message: 'atCores says where runtime was measured: write runtime
                        too, or remove atCores'
                      rule: has(self.runtime) || !has(self.atCores)
                    - fieldPath: .scale
                      message: 'scale is relative to a profile''s input: write profile
                        too, or remove scale'
                      rule: has(self.profile) || !has(self.scale)
                    - fieldPath: .atGPUs
                      message: 'atGPUs says where runtime was measured: write runtime
                        too, or remove atGPUs'
                      rule: has(self.runtime) || !has(self.atGPUs)
                    - fieldPath: .atGPUs
                      message: write either atGPUs or atCores
                      rule: '!has(self.atGPUs) || !has(self.atCores)'
                    - fieldPath: .table
                      message: give every run time by cores, or every one by GPUs
                      rule: '!has(self.table) || self.table.all(row, has(row.gpus)
                        ? has(self.table[0].gpus) && !has(self.atCores) : !has(self.table[0].gpus)
                        && !has(self.atGPUs))'
                  uncertain:
                    description: uncertain is true while the runs leave the curve
                      open. Jobs then try a new size now and then.
                    type: boolean
                required:
                - error
                - model
                - speedup
                - uncertain
                type: object
              runs:
                description: runs are the latest successful runs, newest first.
                items:
                  description: ProfileRun is one successful run.
                  properties:
                    completionTime:
                      description: completionTime is when the run ended.
                      format: date-time
                      pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$
                      type: string
                    cores:
                      description: cores is the size of the run.
                      format: int32
                      maximum: 2147483647
                      minimum: 1
                      type: integer
                    gpus:
                      description: gpus, in place of cores, is the size of a run on
                        GPUs.
                      format: int32
                      maximum: 2147483647
                      minimum: 1
                      type: integer
                    job:
                      description: job is the MoldableJob's name.
                      type: string
                    runtime:
                      description: runtime is how long the run took, such as 90s,
                        1h30m or 01:30:00.
                      maxLength: 40
                      type: string
                      x-kubernetes-validations:
                      - message: write a duration above zero, such as 90s, 1h30m,
                          2d, 01:30:00 or 2-00:00:00
                        rule: self.matches('^(([0-9]{1,9}([.][0-9]+)?(d|h|m|s|ms))+|([0-9]{1,4}-)?[0-9]{1,5}:[0-5][0-9]:[0-5][0-9])$')
                          && self.matches('[1-9]')
                    scale:
                      description: scale is the relative size of the job's input.
                        Absent, it is 1.
                      maximum: 1000000
                      minimum: 1e-06
                      type: number
                    uid:
                      description: uid is the MoldableJob's UID, by which no run is
                        recorded twice.
                      type: string
                  required:
                  - completionTime
                  - job
                  - runtime
                  - uid
                  type: object
                  x-kubernetes-validations:
                  - fieldPath: .cores
                    message: write the size of the run, as either cores or gpus
                    reason: FieldValueRequired
                    rule: has(self.cores) != has(self.gpus)
                maxItems: 256
                type: array
                x-kubernetes-list-type: atomic
              totalRuns:
                description: totalRuns counts every run that was recorded, kept or
                  not.
                format: int64
                type: integer
            type: object
        type: object
    served: true
    storage: true
    subresources:
      status: {}


