apiVersion: v2
name: mesosweep
description: Workers, and optionally a starter, for mesosweep campaigns on your Temporal cluster and your store.
type: application
version: 0.2.0
appVersion: "0.1.0"
kubeVersion: ">=1.27.0-0"
