package main

import "os"

func recordRouter() { eliac(fixtures, "generate", "shop", "-o", "router") }

func recordPrograms() {
	keep("programs/routes.txt", run(fixtures, "go", "run", "./programs/routes"))
	keep("programs/library.txt", run(fixtures, "go", "run", "./programs/library", "shop", must(os.MkdirTemp(scratch, ""))))
}

func recordInstrumented() { eliac(fixtures, "instrument", "shop", "-o", "instrumented", "--strict") }
