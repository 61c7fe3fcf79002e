# With no `completions`, the Job is done when its workers exit, which they do once the session has
# finished. `parallelism` may be changed while it runs.
apiVersion: batch/v1
kind: Job
metadata:
  name: bracket-workers
spec:
  parallelism: 4
  # Evictions count as failures too.
  backoffLimit: 1000
  template:
    spec:
      restartPolicy: Never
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
        - name: worker
          image: paretod-worker
          # One pod that succeeds keeps the Job from starting any other, so an evicted worker, which
          # would exit with 0, must fail. With -g, tini signals both the shell and the worker.
          command: [tini, -g, --, sh, -c, 'trap "exit 143" TERM; pareto "$@"', sh]
          args: [work, bracket/bracket.toml, --wait, 30m]
          env:
            - { name: PARETO_SERVER, value: "paretod:7464" }
            - { name: PARETO_TLS_CA, value: /credentials/server.crt }
            - { name: PARETO_TOKEN_FILE, value: /credentials/token }
          resources:
            requests: { cpu: "1", memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: credentials, mountPath: /credentials, readOnly: true }
            - { name: scratch, mountPath: /tmp }
            - { name: spool, mountPath: /home/paretod }
      volumes:
        - name: credentials
          secret:
            secretName: paretod-credentials
            defaultMode: 288 # 0440
            items:
              - { key: evaluator.token, path: token }
              - { key: server.crt, path: server.crt }
        - { name: scratch, emptyDir: {} }
        - { name: spool, emptyDir: {} }
