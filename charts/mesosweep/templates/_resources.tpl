{{/* These take a container's resources. */}}

{{/* Thousandths of a core. The request comes first, since only that is guaranteed. */}}
{{- define "mesosweep.millicores" -}}
{{- $cpu := (.requests).cpu | default (.limits).cpu | default 1 | toString -}}
{{- mulf (trimSuffix "m" $cpu) (ternary 1 1000 (hasSuffix "m" $cpu)) | int -}}
{{- end -}}

{{/* Whole cores, at least one. */}}
{{- define "mesosweep.threads" -}}
{{- max 1 (div (include "mesosweep.millicores" .) 1000) -}}
{{- end -}}

{{/* What tasks may use. The rest is for the program itself. */}}
{{- define "mesosweep.usableMemory" -}}
{{- div (mul (include "mesosweep.mebibytes" .) 8) 10 }}MiB
{{- end -}}

{{/* The memory limit, or else the request, in MiB. */}}
{{- define "mesosweep.mebibytes" -}}
{{- $memory := (.limits).memory | default (.requests).memory | required "a pod needs resources.limits.memory" | toString -}}
{{- $unit := regexFind "[MGT]i?$" $memory -}}
{{- $bytes := dict "" 1 "M" 1e6 "G" 1e9 "T" 1e12 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 -}}
{{- divf (mulf (trimSuffix $unit $memory) (get $bytes $unit)) 1048576 | floor | int64 -}}
{{- end -}}
