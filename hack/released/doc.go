// Command released fails if the tree has lost or retyped a name that the latest
// release had. It compares with the files in baseline, so it needs no history.
// Run it by "make compatible", or by "make record-release" to renew those files.
//
// Additions pass. Each file of the baseline holds one kind of name:
//
//	go.txt       exported declarations and constants' values, as apidiff judges them
//	crds.txt     resources, short names, fields, enumerations, and which fields are required
//	flags.txt    commands, flags, shorthands and output formats
//	json.txt     the keys of -o json, from runs of the plugin on the files in inputs
//	chart.txt    the chart's values, and which have a default
//	metrics.txt  names, types and labels
//	routes.txt   the manager's paths and methods
//
// A type may move under internal if an alias keeps its name. A new report or optional
// key is guarded once a run in reports.go prints it. The check does not see limits,
// patterns or behaviour, which need tests.
package main
