{{- range $queue, $own := .Values.workers }}
{{- if $own.enabled }}
{{- $this := dict "root" $ "component" $queue "own" $own }}
{{- $monitoring := $.Values.monitoring }}
{{- $annotations := deepCopy $.Values.podAnnotations }}
{{- if $monitoring.scrapeAnnotations }}
{{- $annotations = merge $annotations (dict "prometheus.io/scrape" "true" "prometheus.io/port" (toString $monitoring.port)) }}
{{- end }}
---
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "mesosweep.metadata" $this | nindent 2 }}
spec:
  {{- if not $own.autoscaling.enabled }}
  replicas: {{ $own.replicas }}
  {{- end }}
  selector:
    matchLabels: {{- include "mesosweep.selector" $this | nindent 6 }}
  strategy:
    {{- /* A full cluster has no room for a surge, and a stopped worker loses nothing. */}}
    rollingUpdate: {maxSurge: 25%, maxUnavailable: 1}
  template:
    metadata:
      labels: {{ merge (include "mesosweep.labels" $this | fromYaml) $.Values.podLabels | toJson }}
      annotations: {{ toJson $annotations }}
    spec:
      {{- include "mesosweep.podSettings" $this | nindent 6 }}
      containers:
        - name: worker
          command: [worker]
          args:
            - --queues={{ $queue }}
            - --threads={{ include "mesosweep.threads" $own.resources }}
            - --memory={{ include "mesosweep.usableMemory" $own.resources }}
            - --listen=:{{ $monitoring.port }}
            - --log-format={{ $monitoring.logFormat }}
            - --shutdown-timeout={{ $.Values.shutdownTimeoutSeconds }}s
            {{- include "mesosweep.serviceArgs" $this | nindent 12 }}
            {{- range $own.extraArgs }}
            - {{ quote . }}
            {{- end }}
          {{- include "mesosweep.containerSettings" $this | nindent 10 }}
          ports:
            - {name: http, containerPort: {{ $monitoring.port }}}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          volumeMounts: {{- include "mesosweep.volumeMounts" $this | nindent 12 }}
      volumes: {{- include "mesosweep.volumes" $this | nindent 8 }}
{{- if $.Values.disruptionBudget.enabled }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "mesosweep.metadata" $this | nindent 2 }}
spec:
  maxUnavailable: {{ $.Values.disruptionBudget.maxUnavailable }}
  {{- /* Workers that cannot reach Temporal must not block the draining of a node. */}}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "mesosweep.selector" $this | nindent 6 }}
{{- end }}
{{- if $own.autoscaling.enabled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {{- include "mesosweep.metadata" $this | nindent 2 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ include "mesosweep.name" $ }}-{{ $queue }}}
  minReplicas: {{ $own.autoscaling.minReplicas }}
  maxReplicas: {{ $own.autoscaling.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        {{- /* Kubernetes measures against the request, of which a busy worker uses only the whole cores. */}}
        {{- $request := include "mesosweep.millicores" $own.resources }}
        {{- $usable := min $request (mul (include "mesosweep.threads" $own.resources) 1000) }}
        target: {type: Utilization, averageUtilization: {{ max 1 (div (mul $own.autoscaling.targetCPUPercent $usable) $request) }}}
{{- end }}
{{- end }}
{{- end }}
