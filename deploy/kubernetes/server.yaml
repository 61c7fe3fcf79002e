apiVersion: v1
kind: Service
metadata:
  name: paretod
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: paretod
  ports:
    - { name: grpc, port: 7464 }
    - { name: https, port: 7465 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: paretod
spec:
  serviceName: paretod
  # One server holds one database. For more, deploy again and share out the sessions.
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: paretod
  template:
    metadata:
      labels:
        app.kubernetes.io/name: paretod
    spec:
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
        - name: paretod
          image: paretod
          env:
            - { name: PARETOD_TOKEN_FILE, value: /credentials/tokens }
            - { name: PARETOD_TLS_CERT, value: /credentials/server.crt }
            - { name: PARETOD_TLS_KEY, value: /credentials/server.key }
            - { name: PARETOD_HTTP_NAME, value: "paretod,paretod.paretod.svc" }
          ports:
            - { name: grpc, containerPort: 7464 }
            - { name: https, containerPort: 7465 }
          # Kubernetes' own gRPC probe does not speak TLS.
          startupProbe:
            exec: { command: [paretod-health.sh] }
            periodSeconds: 2
            timeoutSeconds: 10
            failureThreshold: 300
          readinessProbe:
            exec: { command: [paretod-health.sh] }
            periodSeconds: 10
            timeoutSeconds: 10
          livenessProbe:
            exec: { command: [paretod-health.sh] }
            periodSeconds: 30
            timeoutSeconds: 10
            failureThreshold: 5
          resources:
            requests: { cpu: 500m, memory: 512Mi }
            limits: { memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: credentials, mountPath: /credentials, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: credentials
          secret:
            secretName: paretod-credentials
            defaultMode: 288 # 0440
            items:
              - { key: tokens, path: tokens }
              - { key: server.crt, path: server.crt }
              - { key: server.key, path: server.key }
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        # Choose block storage: SQLite's write-ahead log is unsafe on a network file system.
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 10Gi }
