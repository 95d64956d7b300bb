package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/url"
	"strings"
)

// guard keeps out foreign pages, and whoever lacks the token.
func (s *server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", "default-src 'none'; style-src 'self'; form-action 'self'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		switch token := s.Limits().Token; {
		case s.loopback && !isLoopback((&url.URL{Host: r.Host}).Hostname()):
			// A foreign page can make its own name resolve to loopback, but not change the name.
			refuse(w, http.StatusForbidden, "the Host header must be localhost or a loopback address")
		case !sameOrigin(r):
			refuse(w, http.StatusForbidden, "requests from other sites' pages are refused")
		case token == "" && !s.loopback, token != "" && !presents(r, token):
			header.Set("WWW-Authenticate", `Basic realm="satfolio: any user name, and the token as the password"`)
			refuse(w, http.StatusUnauthorized, `send the token, as "Authorization: Bearer TOKEN" or as a password`)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func sameOrigin(r *http.Request) bool {
	origin, err := url.Parse(r.Header.Get("Origin"))
	return r.Header.Get("Origin") == "" || err == nil && strings.EqualFold(origin.Host, r.Host)
}

func presents(r *http.Request, token string) bool {
	_, given, basic := r.BasicAuth()
	if scheme, rest, _ := strings.Cut(r.Header.Get("Authorization"), " "); !basic && strings.EqualFold(scheme, "Bearer") {
		given = rest
	}
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1
}
