# Three replicas on a PostgreSQL of yours. docs/install.md makes the three secrets.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: nines
spec:
  replicas: 3
  # An old replica goes only when callers have had time to find the new one, whose name they cache.
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  minReadySeconds: 30
  selector:
    matchLabels: {app.kubernetes.io/name: nines}
  template:
    metadata:
      labels: {app.kubernetes.io/name: nines}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9799"}
    spec:
      automountServiceAccountToken: false
      # Or the service "nines" would fill the environment with NINES_ variables.
      enableServiceLinks: false
      # Longer than --drain-seconds. No preStop pause is needed: no proxy stands between, and a replica
      # that stops tells its callers itself.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: nines}
      containers:
        - name: nines
          image: nines:0.1.0
          args:
            - serve
            - --listen=0.0.0.0:7799
            # Kubernetes' gRPC probes cannot speak TLS.
            - --probe-listen=0.0.0.0:7798
            - --metrics-listen=0.0.0.0:9799
            - --tls-cert=/etc/nines/tls/tls.crt
            - --tls-key=/etc/nines/tls/tls.key
            - --access=/etc/nines/access/access.json
            - --max-job-memory=2048
            - --max-request-memory=1024
          env:
            - name: NINES_STORE
              valueFrom:
                secretKeyRef: {name: nines-store, key: address}
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: {name: nines-store, key: password}
          ports:
            - {name: grpc, containerPort: 7799}
            - {name: probes, containerPort: 7798}
            - {name: metrics, containerPort: 9799}
          startupProbe:
            grpc: {port: 7798, service: liveness}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            grpc: {port: 7798, service: liveness}
            timeoutSeconds: 5
          readinessProbe:
            grpc: {port: 7798, service: nines.v1.NinesService}
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /etc/nines/tls, readOnly: true}
            - {name: access, mountPath: /etc/nines/access, readOnly: true}
            # A backup passes through here.
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tls
          secret: {secretName: nines-tls}
        - name: access
          secret: {secretName: nines-access}
        - name: tmp
          emptyDir: {}
---
# Headless, so that a client learns every replica's address and balances its calls.
apiVersion: v1
kind: Service
metadata:
  name: nines
spec:
  clusterIP: None
  # Without the database no replica is ready, and the name would have no address even for stale routes.
  # Callers ask each replica for its health instead.
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: nines}
  ports:
    - {name: grpc, port: 7799, appProtocol: grpc}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: nines
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: nines}
