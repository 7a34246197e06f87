package page

import (
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// guard keeps out other sites' pages, which a browser lets reach any address,
// also under a name of their own.
type guard struct {
	// names are this host's, in lower case.
	names []string
	// token is empty on loopback.
	token, cookie string
	next          http.Handler
}

func (g guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; frame-ancestors 'none'")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-store")
	switch origin := r.Header.Get("Origin"); {
	case !g.isOurs(r):
		http.Error(w, "this is not the lab's host name; use the address that the lab printed", http.StatusForbidden)
	case origin != "" && !strings.EqualFold(origin, "http://"+r.Host):
		http.Error(w, "the lab answers only its own page", http.StatusForbidden)
	case g.token != "" && g.isToken(r.URL.Query().Get("token")) && r.URL.Path == "/":
		http.SetCookie(w, &http.Cookie{Name: g.cookie, Value: g.token, HttpOnly: true, SameSite: http.SameSiteLaxMode})
		http.Redirect(w, r, "/", http.StatusSeeOther)
	case g.token == "" || slices.ContainsFunc(r.CookiesNamed(g.cookie), func(c *http.Cookie) bool { return g.isToken(c.Value) }):
		g.next.ServeHTTP(w, r)
	default:
		http.Error(w, "this needs a token; open the whole link that the lab printed", http.StatusUnauthorized)
	}
}

func (g guard) isToken(text string) bool {
	return subtle.ConstantTimeCompare([]byte(text), []byte(g.token)) == 1
}

// isOurs takes any port, so that a tunnel works.
func (g guard) isOurs(r *http.Request) bool {
	name := strings.ToLower((&url.URL{Host: r.Host}).Hostname())
	addr, err := netip.ParseAddr(name)
	if err != nil {
		return slices.Contains(g.names, name)
	}
	local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return addr.IsLoopback() || (ok && local.AddrPort().Addr().Unmap() == addr)
}
