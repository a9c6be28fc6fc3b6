// Package e2e runs the chart and the examples in real containers. Its tests
// need the namespaces and images that run.sh prepares: use `make e2e`.
//
// That builds the image from the Dockerfile, starts two real kubelets on containerd, and
// installs the chart with Helm. It needs root on Debian 12, and is tested on cgroup v1 only:
//
//	sandbox/e2e/install-packages.sh
//	make e2e E2E_FLAGS=-test.run=/MPI
//
// It runs in private namespaces and a cgroup of its own, with no route out, and leaves only
// Go's build cache and the logs in bin/e2e/logs.
//
// Three parts are stand-ins. The nodes advertise a made-up extended resource in place of
// GPUs. Base images are put together from the host's files. A small name server answers
// from EndpointSlices in place of CoreDNS, and there is no kube-proxy.
package e2e
