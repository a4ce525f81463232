PREFIX        ?= $(HOME)/.local
VERSION       ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
DIST          ?= dist
GOLANGCI_LINT ?= golangci-lint
FUZZSEED      ?= 1
RELEASE        = elia-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)

.PHONY: build demo demo-java test fuzz observe clients faults bench lint check install dist clean

build:
	go build -ldflags '-X main.version=$(VERSION)' -o bin/eliac ./cmd/eliac
	CGO_ENABLED=0 go build -ldflags '-X main.version=$(VERSION)' -o bin/eliad ./cmd/eliad

demo: build
	bin/eliac analyze testdata/bookstore --strict
	bin/eliac generate testdata/bookstore -o examples/bookstore/router
	go run ./examples/demo

# demo-java serves the bookstore from Tomcat over three eliad, and kills one. With CI set, a missing package is an error.
demo-java:
	CI=true go test ./test/endtoend -count=1 -v -run '^TestBookstore$$' -load 4s

test:
	go test ./...
	@PATH="$$PATH:/usr/sbin" command -v mariadbd >/dev/null || echo 'MariaDB is not installed, so the tests that need it were skipped.'
	@test -e /usr/share/java/tomcat9-catalina.jar || echo 'Tomcat is not installed, so the tests that need it were skipped.'

# FUZZ_PACKAGES lists the packages that have a fuzz target.
FUZZ_PACKAGES = $(sort $(dir $(shell grep -rl --include='*_test.go' --exclude-dir='.?*' '^func Fuzz' .)))

# fuzz gives each fuzz target the inputs that FUZZSEED determines. With FUZZTIME=1m, Go's fuzzer runs each for that long.
fuzz:
ifdef FUZZTIME
	for package in $(FUZZ_PACKAGES); do for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
		go test $$package -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) || exit; done; done
else
	ELIA_FUZZ_SEED=$(FUZZSEED) go test -run '^Fuzz' $(FUZZ_PACKAGES)
endif

# observe runs the samples and the cases on real libraries, which Maven fetches, and checks the analysis against them.
observe:
	go test ./test/observed -count=1 -v -timeout 20m -observe

# clients compares real drivers and pools, direct and through the gateway, on each supported database.
# It then tests the store and the gateway on those that make test does not use.
clients:
	servers=$$(.ci/install-databases) && \
	go test ./test/endtoend -count=1 -v -timeout 20m -run '^TestClients' -clients -databases "$$servers" && \
	for server in $$servers; do ELIA_TEST_MYSQLD=$$server go test ./runtime/mariadb ./runtime/gateway || exit; done

# faults simulates the protocol at length, and then releases, upgrades and kills real processes under load.
faults:
	go test ./runtime/internal/belt -count=1 -v -run 'Schedules|EveryStep' -schedules 50000
	go test ./test/soundness -count=1 -v -mutants -applications 600
	go test ./analyzer -count=1 -timeout 30m -run Metamorphic -seed 2 -seeds 5
	go test ./analyzer/internal/metamorphic -count=1 -timeout 30m -compile-all
	go test ./test/releases -count=1 -v -timeout 15m -releases
	go test ./test/faults -count=1 -v -timeout 15m -faults

# bench takes about a quarter of an hour. BENCH has flags for it, and may end in a source folder to analyse.
bench: build
	go build -o bin/eliabench ./bench
	bin/eliabench $(BENCH)

lint:
	go build ./...
	go vet ./...
	$(GOLANGCI_LINT) run ./...

# check holds both samples to their lock files.
check: build
	bin/eliac check testdata/bookstore --strict
	bin/eliac check testdata/auction --strict

# RUNTIME_SOURCE lists the folders of the runtime, which users' programs import, and of the other packages that it needs.
RUNTIME_SOURCE = runtime $(patsubst elia/%,%,$(filter-out elia/runtime%,$(filter elia/%,$(shell go list -deps ./runtime/...))))

# lay-out puts the programs under $(1), beside the runtime's source.
define lay-out
	mkdir -p '$(1)/bin' '$(1)/share/elia'
	go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)' -o '$(1)/bin/eliac' ./cmd/eliac
	CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)' -o '$(1)/bin/eliad' ./cmd/eliad
	rm -rf '$(1)/share/elia/runtime' '$(1)/share/elia/internal'
	find $(RUNTIME_SOURCE) -type f ! -name '*_test.go' ! -path '*/testdata/*' | tar -cf - -T - | tar -xf - -C '$(1)/share/elia'
	cp go.mod go.sum '$(1)/share/elia'
endef

install:
	$(call lay-out,$(DESTDIR)$(PREFIX))

dist:
	rm -rf '$(DIST)/$(RELEASE)'
	$(call lay-out,$(DIST)/$(RELEASE))
	cp -R README.md docs '$(DIST)/$(RELEASE)'
	tar -czf '$(DIST)/$(RELEASE).tar.gz' -C '$(DIST)' '$(RELEASE)'

clean:
	rm -rf bin dist bench/results
