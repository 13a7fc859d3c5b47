{{- define "mesosweep.starterSpec" -}}
backoffLimit: {{ .own.backoffLimit }}
podFailurePolicy:
  rules:
    {{- /* A lost node is not the campaign's fault, and bad input or failed points would only fail again. */}}
    - {action: Ignore, onPodConditions: [{type: DisruptionTarget, status: "True"}]}
    - {action: FailJob, onExitCodes: {containerName: starter, operator: In, values: [2, 3]}}
template:
  metadata:
    labels: {{ merge (include "mesosweep.labels" . | fromYaml) .root.Values.podLabels | toJson }}
    annotations: {{ toJson .root.Values.podAnnotations }}
  spec:
    restartPolicy: Never
    {{- include "mesosweep.podSettings" . | nindent 4 }}
    containers:
      - name: starter
        command: [starter]
        workingDir: /etc/mesosweep/campaign
        args:
          - sweep
          - --config=/etc/mesosweep/campaign/campaign.yaml
          {{- if not (hasKey (fromYaml .own.campaign) "name") }}
          {{- /* Under one name, a changed campaign is a new revision, which stops the one before. */}}
          - {{ print "--name=" .root.Release.Name | quote }}
          {{- end }}
          - --threads={{ include "mesosweep.threads" .own.resources }}
          - --memory={{ include "mesosweep.usableMemory" .own.resources }}
          {{- if .own.detach }}
          - --detach
          {{- else if .own.resultsClaim }}
          - --out=/results/{{ include "mesosweep.name" .root }}-{{ .filesHash }}
          {{- else }}
          - --out=/tmp/results
          - --export=summary
          {{- end }}
          {{- include "mesosweep.serviceArgs" . | nindent 10 }}
          {{- range .own.extraArgs }}
          - {{ quote . }}
          {{- end }}
        {{- include "mesosweep.containerSettings" . | nindent 8 }}
        volumeMounts:
          {{- include "mesosweep.volumeMounts" . | nindent 10 }}
          - {name: campaign, mountPath: /etc/mesosweep/campaign, readOnly: true}
          {{- if .own.resultsClaim }}
          - {name: results, mountPath: /results}
          {{- end }}
    volumes:
      {{- include "mesosweep.volumes" . | nindent 6 }}
      - {name: campaign, configMap: {name: {{ include "mesosweep.name" .root }}-starter-{{ .filesHash }}}}
      {{- with .own.resultsClaim }}
      - {name: results, persistentVolumeClaim: {claimName: {{ quote . }}}}
      {{- end }}
{{- end -}}

{{- if .Values.starter.enabled }}
{{- $own := .Values.starter }}
{{- $campaign := required "give the campaign with --set-file starter.campaign=FILE" $own.campaign }}
{{- $files := merge (dict "campaign.yaml" $campaign) $own.files | toJson }}
{{- $this := dict "root" . "component" "starter" "own" $own "filesHash" (sha256sum $files | trunc 8) }}
{{- $spec := include "mesosweep.starterSpec" $this }}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "mesosweep.metadata" (set $this "suffix" $this.filesHash) | nindent 2 }}
data: {{ $files }}
---
{{- /* A Job cannot be changed, so another specification gets another name. */}}
apiVersion: batch/v1
kind: Job
metadata: {{- include "mesosweep.metadata" (set $this "suffix" (sha256sum $spec | trunc 8)) | nindent 2 }}
spec: {{- $spec | nindent 2 }}
{{- end }}
