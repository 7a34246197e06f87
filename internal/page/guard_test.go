package page

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"

	. "udprip/internal/testkit"
)

// ask passes a request that came in at 192.0.2.1 to the guard alone.
func ask(s *Server, url string, headers ...string) *httptest.ResponseRecorder {
	ctx := context.WithValue(context.Background(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.ParseIP("192.0.2.1")})
	r, w := httptest.NewRequestWithContext(ctx, http.MethodGet, url, nil), httptest.NewRecorder()
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	s.guard.next = http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	s.guard.ServeHTTP(w, r)
	return w
}

func TestABarePortIsOnLoopback(t *testing.T) {
	for word, want := range map[string]string{"8080": "127.0.0.1:8080", ":8080": "127.0.0.1:8080", "[::1]:1": "[::1]:1"} {
		got, err := ParseAddress(word)
		Must(t, err)
		Equal(t, got, want)
	}
}

func TestOtherSitesAreRefused(t *testing.T) {
	s := newServer("127.0.0.1", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 80})
	Equal(t, ask(s, s.URL).Code, 200)
	Equal(t, ask(s, "http://localhost:9/", "Origin", "http://localhost:9").Code, 200)
	for _, url := range []string{"http://other.example/", "http://localhost.example/", "http://192.0.2.2/"} {
		Equal(t, ask(s, url).Code, 403)
	}
	for _, origin := range []string{"http://other.example", "null", "http://127.0.0.1:81"} {
		Equal(t, ask(s, s.URL, "Origin", origin).Code, 403)
	}
}

func TestAnyOtherAddressNeedsTheToken(t *testing.T) {
	s := newServer("0.0.0.0", &net.TCPAddr{IP: net.IPv4zero, Port: 80})
	cookie := ask(s, s.URL).Result().Cookies()[0]
	Equal(t, ask(s, "http://192.0.2.1/events", "Cookie", cookie.Name+"="+cookie.Value).Code, 200)
	Equal(t, ask(s, "http://other.example/", "Cookie", cookie.Name+"="+cookie.Value).Code, 403)
	Equal(t, ask(s, "http://192.0.2.1/events", "Cookie", cookie.Name+"=").Code, 401)
	Equal(t, ask(s, "http://127.0.0.1/?token=x").Code, 401)
}
