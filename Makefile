PREFIX        ?= $(HOME)/.local
VERSION       ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
GOLANGCI_LINT ?= golangci-lint
RELEASE        = elia-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)

.PHONY: build demo test lint check install dist clean

build:
	go build -ldflags '-X main.version=$(VERSION)' -o bin/eliac ./cmd/eliac

demo: build
	bin/eliac analyze testdata/bookstore --strict

test:
	go test ./...

lint:
	go build ./...
	go vet ./...
	$(GOLANGCI_LINT) run ./...

# check holds both samples to their lock files.
check: build
	bin/eliac check testdata/bookstore --strict
	bin/eliac check testdata/auction --strict

# lay-out puts the compiler under $(1), beside the module that generated routers import.
define lay-out
	mkdir -p '$(1)/bin' '$(1)/share/elia'
	go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)' -o '$(1)/bin/eliac' ./cmd/eliac
	rm -rf '$(1)/share/elia/runtime'
	find runtime -type f ! -name '*_test.go' ! -path '*/testdata/*' | tar -cf - -T - | tar -xf - -C '$(1)/share/elia'
	grep -E '^(module|go) ' go.mod > '$(1)/share/elia/go.mod'
endef

install:
	$(call lay-out,$(DESTDIR)$(PREFIX))

dist:
	rm -rf 'dist/$(RELEASE)'
	$(call lay-out,dist/$(RELEASE))
	cp -R README.md docs 'dist/$(RELEASE)'
	tar -czf 'dist/$(RELEASE).tar.gz' -C dist '$(RELEASE)'

clean:
	rm -rf bin dist
