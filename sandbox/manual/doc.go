// Package manual reads the repository's Markdown, so that tests can do what it says.
//
// Its tests follow each walk-through on a sandbox, from an empty folder beside
// the repository's examples and charts. A page's fenced blocks are taken in order:
//
//	sh    is run as printed, and must succeed. One that cannot run here follows
//	      a line "<!-- not run: WHY -->".
//	yaml  is saved, if its first line is a comment with a file's name. Every
//	      manifest of ours must also pass the API server's checks.
//	text  is what the block before it prints, but for figures and times. That block
//	      is run again until it does, so it must be safe to repeat.
//
// Other tests need no cluster. They follow every link, look up every reason and
// metric, and hold the manual to its length.
package manual
