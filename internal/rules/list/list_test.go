package list_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestRecipients(t *testing.T) {
	ruletest.Run(t, "use list-requests invite\n@ invite", []ruletest.Case{
		{Name: "URIs that differ in case", Script: "~ carol => Bob"},
		{Name: "foreign extensions", Script: "~ \"cc\"/> => \"cc\" xmlns:x=\"urn:x\" x:count=\"many\"><x:note/></entry>"},
		{Name: "misspelt namespace", Script: "~ ns:copycontrol => ns:copyControl", Want: "list/misspelt-copy-control"},
		{Name: "misspelt disposition", Script: "~ Disposition: recipient-list => Disposition: recipients-list", Want: "list/no-list-disposition"},
		{Name: "cut by Content-Length", Script: "~ Content-Length: auto => Content-Length: 150", Want: "body/cut-by-content-length"},
		{Name: "unknown usage", Script: "~ bob@example.com => bob@example.com;uriusage=usr", Want: "poc/unknown-uri-parameter-value"},
	})
}

func TestHistory(t *testing.T) {
	ruletest.Run(t, "use list-requests history ringing\n@ history", []ruletest.Case{
		{Name: "quoted handling", Script: "~ =optional => =\"optional\""},
		{Name: "anonymous twice", Script: ".   <list>\n+ <entry uri=\"sip:anonymous@anonymous.invalid\" cp:copyControl=\"to\"/>"},
		{Name: "blind entry of another", Script: "~ entry uri=\"sip:bob => entry uri=\"sip:dave", Want: "list/history-discloses-recipient"},
		{Name: "between servers", Script: "~ \"sip:anonymous@anonymous.invalid\" => \"sip:carol@example.com\" cp:anonymize=\"true\"\n@ ringing\n~ PoC-client => PoC-serv"},
		{Name: "answered twice", Script: "use list-requests again=ringing\n~ \"sip:anonymous@anonymous.invalid\" => \"sip:carol@example.com\" cp:anonymize=\"true\"\n@ again\n~ 180 Ringing => 183 Progress", Want: "list/history-discloses-recipient"},
	})
}

func TestRefer(t *testing.T) {
	ruletest.Run(t, "use list-requests refer\n@ refer", []ruletest.Case{
		{Name: "escaped cid", Script: "~ cid:targets => cid:t%61rgets"},
		{Name: "single target", Script: "~ cid:targets => sip:bob\n- Require\n- Refer-Sub"},
	})
}
