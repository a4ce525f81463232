// Package compat holds only tests. They give today's code what earlier releases produced, and so
// keep two promises: a program written against a release keeps working, and what it stored opens
// whole. README.md describes the fixtures, which are never made again.
package compat
