# Creates the session. It is a Job of its own, so that workers never hold the administrator's token.
apiVersion: batch/v1
kind: Job
metadata:
  name: bracket-session
spec:
  # It fails until the server is up.
  backoffLimit: 10
  template:
    spec:
      restartPolicy: OnFailure
      automountServiceAccountToken: false
      # Kubernetes would otherwise fill the environment with variables named PARETOD_*.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: create
          image: paretod-worker
          args: [create, bracket/bracket.toml]
          env:
            - { name: PARETO_SERVER, value: "paretod:7464" }
            - { name: PARETO_TLS_CA, value: /credentials/server.crt }
            - { name: PARETO_TOKEN_FILE, value: /credentials/token }
          resources:
            requests: { cpu: 50m, memory: 64Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: credentials, mountPath: /credentials, readOnly: true }
      volumes:
        - name: credentials
          secret:
            secretName: paretod-credentials
            defaultMode: 288 # 0440
            items:
              - { key: administrator.token, path: token }
              - { key: server.crt, path: server.crt }
