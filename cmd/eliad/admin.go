package main

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// serveAdmin serves health, readiness and metrics, if the server has an address for them. None shows users' data.
func (s *server) serveAdmin() error {
	if s.own.Admin == "" {
		return nil
	}
	listener, err := net.Listen("tcp", s.own.Admin)
	if err != nil {
		return err
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(s.metrics, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		err := errors.New("it is starting")
		if g := s.gateway.Load(); g != nil {
			err = g.Ready(r.Context())
		} else if l := s.listener.Load(); l != nil {
			err = errors.New("it is " + l.Activity())
		}
		if err != nil {
			http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ready")
	})
	admin := &http.Server{Handler: mux, ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second, IdleTimeout: time.Minute}
	go func() { _ = admin.Serve(listener) }() // it returns when it is closed
	s.atExit(func() { _ = admin.Close() })
	return nil
}
