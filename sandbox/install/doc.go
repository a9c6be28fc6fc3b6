// Package install tests each way to install Moldable.
//
// "make record-release" runs the manager until it has jobs in every phase, which takes
// about six minutes, and saves them with the chart's package under testdata/releases.
// TestUpgradeFromEachRelease installs each of those charts, writes its objects into
// etcd, and upgrades to the tree. Delete a release's folder when upgrades from it are no
// longer supported. To record an earlier release, check it out and build its manager:
//
//	git worktree add ../release facd608 && make -C ../release bin/moldable-manager
//	make tools && go -C sandbox test ./install -run TestUpgradeFromEachRelease -record="$PWD/../release"
package install
