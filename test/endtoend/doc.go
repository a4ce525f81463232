// Package endtoend holds only tests. They instrument Java applications, compile them, and run them
// against eliad processes and MariaDB servers, as a team would.
package endtoend
