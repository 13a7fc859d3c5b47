{{/* The prefix of every name. It leaves room for "-starter-HASH" within 63 characters. */}}
{{- define "mesosweep.name" -}}
{{- $name := ternary .Release.Name (printf "%s-mesosweep" .Release.Name) (contains "mesosweep" .Release.Name) -}}
{{- if gt (len $name) 45 -}}
{{- printf "%s-%s" (trunc 36 $name | trimSuffix ".") (sha256sum $name | trunc 8) -}}
{{- else -}}
{{- $name -}}
{{- end -}}
{{- end -}}

{{- define "mesosweep.serviceAccount" -}}
{{- .Values.serviceAccount.name | default (ternary (include "mesosweep.name" .) "default" .Values.serviceAccount.create) -}}
{{- end -}}

{{/* These take a dict of root (the chart's context) and component. */}}
{{- define "mesosweep.selector" -}}
app.kubernetes.io/name: mesosweep
app.kubernetes.io/instance: {{ .root.Release.Name | quote }}
app.kubernetes.io/component: {{ .component }}
{{- end -}}

{{- define "mesosweep.labels" -}}
{{ include "mesosweep.selector" . }}
app.kubernetes.io/version: {{ .root.Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .root.Release.Service }}
{{- end -}}

{{- define "mesosweep.metadata" -}}
name: {{ include "mesosweep.name" .root }}-{{ .component }}{{ with .suffix }}-{{ . }}{{ end }}
namespace: {{ .root.Release.Namespace | quote }}
labels: {{- include "mesosweep.labels" . | nindent 2 }}
{{- end -}}
