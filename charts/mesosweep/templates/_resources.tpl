{{/* These take a container's resources. */}}

{{/* Whole cores, at least one. The request comes first, since only that is guaranteed. */}}
{{- define "mesosweep.threads" -}}
{{- $cpu := (.requests).cpu | default (.limits).cpu | required "a worker needs resources.requests.cpu" | toString -}}
{{- max 1 (divf (trimSuffix "m" $cpu) (ternary 1000 1 (hasSuffix "m" $cpu)) | floor | int) -}}
{{- end -}}

{{/* The memory limit, or else the request, in MiB. */}}
{{- define "mesosweep.mebibytes" -}}
{{- $memory := (.limits).memory | default (.requests).memory | required "a pod needs resources.limits.memory" | toString -}}
{{- $unit := regexFind "[MGT]i?$" $memory -}}
{{- $bytes := dict "" 1 "M" 1e6 "G" 1e9 "T" 1e12 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 -}}
{{- divf (mulf (trimSuffix $unit $memory) (get $bytes $unit)) 1048576 | floor | int64 -}}
{{- end -}}
