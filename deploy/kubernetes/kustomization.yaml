# Needs the secret paretod-credentials; docs/deployment.md says how to make it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: paretod
resources:
  - namespace.yaml
  - server.yaml
  - session.yaml
  - workers.yaml
# Set newName to where you have pushed the Dockerfile's two targets.
images:
  - name: paretod
    newName: registry.example.com/paretod
    newTag: 1.0.0
  - name: paretod-worker
    newName: registry.example.com/paretod-worker
    newTag: 1.0.0
