// Package endtoend holds only tests. They instrument Java applications, compile them, and run them
// against eliad processes and MariaDB servers, as a team would.
//
// The tests named TestClients… fetch drivers, pools and frameworks with Maven, so they run only with
// -clients. testdata/clients/README.md describes their application.
package endtoend
