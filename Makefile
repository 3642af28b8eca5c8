GO ?= go
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
DIST ?= dist
FUZZTIME ?= 5m

# The toolchains of docs/build.md: the oldest go command that gowm works with, the
# oldest that builds gowm, and the newest for both. Releases are built with the newest,
# since gowm takes no module whose go line is newer than the Go that built it.
GO_OLDEST = go1.21.13
GO_OLDEST_BUILDER = go1.26.8
GO_NEWEST = go1.27.5

# garble has a release for each Go; this is the one for Go 1.26.
GARBLE = mvdan.cc/garble@v0.17.0
KO = github.com/google/ko@v0.19.1
GORELEASER = github.com/goreleaser/goreleaser/v2@v2.17.0
MODULE = $(shell $(GO) list -m)
APIDIFF = GOFLAGS="$$GOFLAGS -trimpath" $(GO) tool apidiff -m
RELEASED_API = testdata/released.api
LONG = GOWM_LONG=1 PATH="$(CURDIR)/bin:$$PATH" $(GO) test -count=1 -timeout 0

.PHONY: gowm demo test lint check-api release-api differential toolchains test-newest test-git outside pipelines windows long matrix stamps stdlib reach resilience chance forms fuzz bench bench-compare recall bench-overhead bench-layouts bench-scale bench-codec dist clean

gowm:
	$(GO) build -o bin/ ./cmd/gowm

# Mark a copy of a program, run it, and read the mark from its source and its binary.
demo: gowm
	@set -e; dir=$$(mktemp -d); trap 'rm -rf "$$dir"' EXIT; \
	cp -R testdata/programs/tally/. "$$dir"; cd "$$dir"; \
	export PATH="$(CURDIR)/bin:$$PATH" GOWORK=off GOWM_KEY=; \
	run() { printf '\n$$ %s\n' "$$*"; "$$@"; }; \
	run gowm embed -w 12 ./count; \
	run $(GO) build -ldflags=-s -o tally; \
	run ./tally; \
	run gowm extract ./count; \
	run gowm extract tally

test:
	$(GO) test -timeout 30m ./...

lint: check-api
	@files=$$(gofmt -l .); test -z "$$files" || { echo "gofmt would change: $$files"; exit 1; }
	$(GO) vet ./...
	$(GO) tool staticcheck ./...
	$(GO) mod tidy -diff

check-api:
	@breaks=$$($(APIDIFF) -incompatible $(RELEASED_API) $(MODULE) 2>&1) || { echo "$$breaks"; exit 1; }; \
	! echo "$$breaks" | grep -v -e '^Ignoring internal package' -e '^$$' || { echo "these changes break the released API"; exit 1; }

# Record the API as released. From then on, make lint fails on any change that breaks it.
release-api:
	$(APIDIFF) -w $(RELEASED_API) $(MODULE)

bin/garble:
	GOBIN="$(CURDIR)/bin" $(GO) install $(GARBLE)

bin/ko:
	GOBIN="$(CURDIR)/bin" $(GO) install $(KO)

bin/goreleaser:
	GOBIN="$(CURDIR)/bin" $(GO) install $(GORELEASER)

# The same command lines under go build and under gowm build, and the same programs in many layouts.
differential:
	$(LONG) -run 'TestDifferential|TestScripts/(harm|verify|ledgertrees)|TestOrderOfLoading' ./cmd/gowm ./internal/write/layout

# gowm as the oldest and the newest Go build it, each with the oldest and the newest go command.
toolchains:
	for go in $(GO_OLDEST_BUILDER) $(GO_NEWEST); do \
		GOTOOLCHAIN=$$go GOWM_TOOLCHAINS='$(GO_OLDEST) $(GO_NEWEST)' $(GO) test -count=1 -v -run TestToolchains ./cmd/gowm || exit; \
	done

test-newest:
	GOTOOLCHAIN=$(GO_NEWEST) $(MAKE) test

# The tests of repositories, with a git that has the newer formats. RECENT_GIT is the folder
# of its program. By default that is conda-forge's, which micromamba installs.
RECENT_GIT ?= $(CURDIR)/bin/.git-recent/bin

$(CURDIR)/bin/.git-recent/bin/git:
	micromamba create -q -y -p "$(CURDIR)/bin/.git-recent" -c conda-forge 'git>=2.45'

test-git: $(RECENT_GIT)/git
	PATH="$(RECENT_GIT):$$PATH" $(GO) test -count=1 ./extract ./internal/read/checkout

# The tests of what depends on tools from outside: garble, and the ways to install.
outside: bin/garble
	$(LONG) -run 'TestMatrix/garble_-literals|TestInstall' ./cmd/gowm

# What needs no toolchain, as a Windows program under Wine. tools/wine.sh lists what to install.
# The dot hides the folder from the go command.
WINE = WINEPREFIX="$(CURDIR)/bin/.wine"
WINDOWS = $(WINE) GOOS=windows GOARCH=amd64 $(GO) test -count=1 -overlay bin/.wine/overlay.json -exec "$(CURDIR)/tools/wine.sh"

bin/.wine/overlay.json:
	$(WINE) tools/wine.sh

windows: bin/.wine/overlay.json
	$(WINDOWS) ./internal/atomicfile ./internal/customers ./internal/write/deliver ./stamp
	$(WINDOWS) -run TestWriter ./internal/ledger
	$(WINDOWS) -run TestWindows ./cmd/gowm

# Every test at its full size. The targets down to fuzz are parts of it.
long: bin/garble bin/ko bin/goreleaser
	$(LONG) ./...

# The recipes of docs/pipelines.md, through the real ko and GoReleaser.
pipelines: bin/ko bin/goreleaser
	$(LONG) -v -run 'TestPipelines|TestKo|TestGoReleaser' ./cmd/gowm

matrix: bin/garble
	$(LONG) -v -run 'TestMatrix|TestKeyedMarkAdds|TestMasterAdds|TestMarksSurviveCompilation|TestRunningGraphs|TestMarkFilesAreShort' ./cmd/gowm ./internal/write/render

stamps: bin/garble
	$(LONG) -v ./internal/write/stamp

stdlib:
	$(LONG) -v -run TestStandardLibrary ./cmd/gowm

reach:
	$(LONG) -v -run TestExamplesHoldTheMark ./cmd/gowm

resilience: bin/garble
	$(LONG) -v -run 'TestEvaluation|TestSourceCopies|TestLedger|TestCrowdedLedger' ./internal/testkit/resilience ./internal/ledger/series

recall:
	$(GO) test -count=1 -timeout 0 -v -run TestRecall ./compare

chance:
	$(LONG) -v -run TestChanceMatches ./extract

forms:
	$(LONG) -v ./internal/testkit/forms

fuzz:
	@set -e; for pkg in $$($(GO) list ./...); do \
		for target in $$($(GO) test -list '^Fuzz' $$pkg | grep '^Fuzz'); do \
			echo "$$pkg $$target"; \
			$(GO) test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x $$pkg; \
		done; \
	done

BENCH = $(GO) test -run '^$$' -timeout 0 -benchtime 1x ./internal/testkit/bench -bench

bench:
	$(BENCH) 'Peers|Customers|SourceCopies|Ledger|Edit|Packages|Startup|History$$'
	$(BENCH) HistoryMemory # by itself, since the peak memory of a child counts that of its parent

bench-compare:
	$(BENCH) Compare

bench-overhead:
	$(BENCH) Overhead

bench-layouts:
	$(BENCH) Layouts

bench-scale:
	$(BENCH) Scale

bench-codec:
	$(GO) test -run '^$$' -bench RoundTrip ./codec

dist:
	$(GO) run ./tools/dist -go $(GO_NEWEST) -o '$(DIST)' -version '$(VERSION)' $(PLATFORMS)

clean:
	rm -rf bin dist
