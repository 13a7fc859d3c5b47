{{/* What workers and the starter share. Each takes a dict of root (the chart's context) and own (the component's values). */}}

{{- define "mesosweep.podSettings" -}}
{{- $values := .root.Values -}}
serviceAccountName: {{ include "mesosweep.serviceAccount" .root | quote }}
automountServiceAccountToken: false
{{- /* A Service named mesosweep would set MESOSWEEP_* variables, which are read as settings. */}}
enableServiceLinks: false
terminationGracePeriodSeconds: {{ add $values.shutdownTimeoutSeconds 30 }}
securityContext: {{ toJson $values.podSecurityContext }}
{{- with $values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- range $key, $value := pick .own "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
{{- if $value }}
{{ $key }}: {{ toJson $value }}
{{- end }}
{{- end }}
{{- end -}}

{{- define "mesosweep.containerSettings" -}}
{{- $values := .root.Values -}}
image: {{ printf "%s:%s" $values.image.repository ($values.image.tag | default .root.Chart.AppVersion) | quote }}
imagePullPolicy: {{ $values.image.pullPolicy }}
securityContext: {{ toJson $values.securityContext }}
resources: {{ toJson .own.resources }}
terminationMessagePolicy: FallbackToLogsOnError
env:
  - {name: HOME, value: /tmp}
  - {name: GOMEMLIMIT, value: {{ div (mul (include "mesosweep.mebibytes" .own.resources) 9) 10 }}MiB}
  {{- /* The flags once more, so that `kubectl exec POD -- starter list` finds the same services. */}}
  {{- range include "mesosweep.serviceArgs" . | fromYamlArray }}
  {{- $flag := splitn "=" 2 (trimPrefix "--" .) }}
  - {name: MESOSWEEP_{{ $flag._0 | upper | replace "-" "_" }}, value: {{ $flag._1 | default "true" | quote }}}
  {{- end }}
  {{- /* Without a CPU limit, a program would take all the cores of the node for its own. */}}
  - {name: MESOSWEEP_THREADS, value: {{ include "mesosweep.threads" .own.resources | quote }}}
  - {name: MESOSWEEP_MEMORY, value: {{ include "mesosweep.usableMemory" .own.resources }}}
  {{- with $values.store.credentialsSecret }}
  {{- range $key, $optional := dict "AWS_ACCESS_KEY_ID" false "AWS_SECRET_ACCESS_KEY" false "AWS_SESSION_TOKEN" true }}
  - name: {{ $key }}
    valueFrom:
      secretKeyRef: {name: {{ quote $values.store.credentialsSecret }}, key: {{ $key }}, optional: {{ $optional }}}
  {{- end }}
  {{- end }}
  {{- range $values.extraEnv }}
  - {{ toJson . }}
  {{- end }}
{{- end -}}

{{/* The flags that name Temporal and the store. */}}
{{- define "mesosweep.serviceArgs" -}}
{{- $temporal := .root.Values.temporal -}}
{{- $store := .root.Values.store -}}
- {{ required "set temporal.address to the HOST:PORT of your Temporal frontend" $temporal.address | print "--temporal=" | quote }}
- {{ print "--temporal-namespace=" $temporal.namespace | quote }}
- {{ print "--task-queue=" $temporal.taskQueue | quote }}
{{- if $temporal.tls }}
- --temporal-tls
{{- end }}
{{- with $temporal.serverName }}
- {{ print "--temporal-server-name=" . | quote }}
{{- end }}
{{- if $temporal.caSecret.name }}
- --temporal-ca=/etc/mesosweep/temporal-ca/{{ $temporal.caSecret.key }}
{{- end }}
{{- if $temporal.clientCertSecret }}
- --temporal-cert=/etc/mesosweep/temporal-client/tls.crt
- --temporal-key=/etc/mesosweep/temporal-client/tls.key
{{- end }}
{{- if $temporal.apiKeySecret.name }}
- --temporal-api-key-file=/etc/mesosweep/temporal-api-key/{{ $temporal.apiKeySecret.key }}
{{- end }}
{{- if $store.existingClaim }}
{{- if $store.url }}{{ fail "set store.url or store.existingClaim, not both" }}{{ end }}
- --store=/data/store
{{- else }}
- {{ required "set store.url to s3://bucket/prefix, or store.existingClaim to a shared volume" $store.url | print "--store=" | quote }}
{{- if and $store.url (not $store.endpoint) (not $store.region) }}{{ fail "set store.endpoint to your S3 server's URL, or store.region for AWS" }}{{ end }}
{{- end }}
{{- with $store.endpoint }}
- {{ print "--s3-endpoint=" . | quote }}
{{- end }}
{{- with $store.region }}
- {{ print "--s3-region=" . | quote }}
{{- end }}
{{- if $store.pathStyle }}
- --s3-path-style
{{- end }}
{{- if $store.instanceRole }}
- --s3-instance-role
{{- end }}
{{- if $store.caSecret.name }}
- --s3-ca=/etc/mesosweep/s3-ca/{{ $store.caSecret.key }}
{{- end }}
{{- end -}}

{{/* The Secrets to mount under /etc/mesosweep, by folder. Only the keys named are exposed. */}}
{{- define "mesosweep.secretFolders" -}}
{{- $temporal := .root.Values.temporal -}}
{{- range $folder, $secret := dict "temporal-ca" $temporal.caSecret "temporal-api-key" $temporal.apiKeySecret "s3-ca" .root.Values.store.caSecret }}
{{- if $secret.name }}
{{ $folder }}: {name: {{ quote $secret.name }}, keys: [{{ quote $secret.key }}]}
{{- end }}
{{- end }}
{{- with $temporal.clientCertSecret }}
temporal-client: {name: {{ quote . }}, keys: [tls.crt, tls.key]}
{{- end }}
{{- end -}}

{{- define "mesosweep.volumeMounts" -}}
- {name: tmp, mountPath: /tmp}
{{- if .root.Values.store.existingClaim }}
- {name: store, mountPath: /data}
{{- end }}
{{- range $folder, $_ := include "mesosweep.secretFolders" . | fromYaml }}
- {name: {{ $folder }}, mountPath: /etc/mesosweep/{{ $folder }}, readOnly: true}
{{- end }}
{{- end -}}

{{- define "mesosweep.volumes" -}}
- {name: tmp, emptyDir: {}}
{{- with .root.Values.store.existingClaim }}
- {name: store, persistentVolumeClaim: {claimName: {{ quote . }}}}
{{- end }}
{{- range $folder, $secret := include "mesosweep.secretFolders" . | fromYaml }}
- name: {{ $folder }}
  secret:
    secretName: {{ quote $secret.name }}
    items:
      {{- range $secret.keys }}
      - {key: {{ quote . }}, path: {{ quote . }}}
      {{- end }}
{{- end }}
{{- end -}}
