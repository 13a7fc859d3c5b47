# The chart installs neither Temporal nor an S3 server. Set temporal.address and store.url, and for S3
# either store.endpoint or store.region. Secrets are named here, never given: create them first.

image:
  repository: mesosweep # build it from the Dockerfile and push it where your nodes can pull it
  tag: "" # the chart's appVersion if empty
  pullPolicy: IfNotPresent
  pullSecrets: [] # names of Secrets

temporal:
  address: "" # HOST:PORT of Temporal 1.27 or later
  namespace: default
  taskQueue: mesosweep # the queues are PREFIX-light, PREFIX-brief and PREFIX-heavy
  tls: false # any setting below turns it on too
  serverName: "" # the name in the server's certificate, if it is not the host
  caSecret: {name: "", key: ca.crt}
  clientCertSecret: "" # a Secret with tls.crt and tls.key, for mutual TLS
  apiKeySecret: {name: "", key: api-key}

store:
  url: "" # s3://bucket/prefix
  endpoint: "" # the server's URL; empty for AWS
  region: ""
  pathStyle: false
  credentialsSecret: "" # a Secret with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY
  instanceRole: false # take credentials from the pod's or the node's role
  caSecret: {name: "", key: ca.crt}
  existingClaim: "" # in place of url: a ReadWriteMany claim that holds a folder store

# One Deployment for each queue. A worker's --threads is its CPU request in whole cores, and its
# --memory is 80% of its memory limit. targetCPUPercent is a share of those whole cores.
workers:
  light: # workflows, eta matching, the SFP engine, analysis and reports
    enabled: true
    replicas: 2
    resources:
      requests: {cpu: 2, memory: 2Gi}
      limits: {memory: 2Gi}
    autoscaling: {enabled: false, minReplicas: 1, maxReplicas: 10, targetCPUPercent: 70}
    nodeSelector: {}
    tolerations: []
    affinity: {}
    priorityClassName: ""
    extraArgs: []
  heavy: # the spiking simulation
    enabled: true
    replicas: 1
    resources:
      requests: {cpu: 4, memory: 8Gi}
      limits: {memory: 8Gi}
    autoscaling: {enabled: false, minReplicas: 1, maxReplicas: 10, targetCPUPercent: 70}
    nodeSelector: {}
    tolerations: []
    affinity: {}
    priorityClassName: ""
    extraArgs: []

# The time that a stopping worker has to write its checkpoints. The pod's grace period is 30 s longer.
shutdownTimeoutSeconds: 60

disruptionBudget:
  enabled: true
  maxUnavailable: 1 # of each Deployment: a number or a percentage

monitoring:
  port: 9090 # /healthz, /readyz and /metrics
  scrapeAnnotations: true # prometheus.io/*
  logFormat: json # or text

# A Job that runs `starter sweep`. A changed campaign makes a new Job, which stops the earlier revision and
# reuses its work. A campaign without a `name` is named after the release.
starter:
  enabled: false
  # The campaign file as one string: --set-file starter.campaign=campaign.yaml
  # Written as a map, its key `n` would reach us as `false`.
  campaign: ""
  files: {} # other files that the campaign names, such as a network or a list of points: NAME: TEXT
  detach: false # end once the campaign has started
  # A claim to export the report and the arrays to. Without one they stay in the store, for `starter report`.
  resultsClaim: ""
  backoffLimit: 6
  resources:
    requests: {cpu: 500m, memory: 2Gi}
    limits: {memory: 2Gi}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""
  extraArgs: []

serviceAccount:
  create: true
  name: "" # the release's name if empty
  annotations: {} # for a cloud role, with store.instanceRole

# For every pod.
podLabels: {}
podAnnotations: {}
extraEnv: []
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
