package offer

import (
	"strings"
	"testing"

	"github.com/pocwire/pocwire/sdpx"
)

func TestCryptoLinesAreNamedWithoutTheirKeys(t *testing.T) {
	const key = "YW5zd2VyZXIncyBvd24ga2V5IGFuZCBzYWx0Li4u"
	for line, want := range map[string]string{
		"1 AES_CM_128_HMAC_SHA1_80 inline:KEY|2^20": "1 AES_CM_128_HMAC_SHA1_80",
		"AES_CM_128_HMAC_SHA1_80 inline:KEY":        "(unreadable)",
		"1 AES_CM_128_HMAC_SHA1_80inline:KEY":       "(unreadable)",
		"1 KEY":                                     "(unreadable)",
		"KEY":                                       "(unreadable)",
	} {
		var s sdpx.Session
		_ = s.Parse([]byte("v=0\r\nm=audio 4000 RTP/SAVP 0\r\na=crypto:" + strings.Replace(line, "KEY", key, 1) + "\r\n"))
		if got := listCrypto(cryptoLines(s.Media[0])); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}
