apiVersion: v1
kind: Namespace
metadata:
  name: paretod
  labels:
    pod-security.kubernetes.io/enforce: restricted
