module github.com/pocwire/pocwire/bench

go 1.26.0

replace github.com/pocwire/pocwire => ../

require (
	github.com/emiago/sipgo v1.7.4
	github.com/pion/rtcp v1.2.21
	github.com/pion/sdp/v3 v3.0.20
	github.com/pocwire/pocwire v0.0.0
	golang.org/x/sys v0.50.0
)

require (
	github.com/gobwas/httphead v0.1.0 // indirect
	github.com/gobwas/pool v0.2.1 // indirect
	github.com/gobwas/ws v1.3.2 // indirect
	github.com/google/gopacket v1.1.19 // indirect
	github.com/google/uuid v1.6.0 // indirect
	github.com/pion/randutil v0.1.0 // indirect
	golang.org/x/net v0.64.0 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/text v0.44.0 // indirect
)
