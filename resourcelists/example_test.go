package resourcelists_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/pocwire/pocwire/resourcelists"
)

func show(doc *resourcelists.Document) { fmt.Print(strings.ReplaceAll(doc.String(), "\r", "")) }

func ExampleDocument_Parse() {
	body := `<rl:resource-lists xmlns:rl="urn:ietf:params:xml:ns:resource-lists"
	    xmlns:c="urn:ietf:params:xml:ns:copycontrol">
	  <rl:list>
	    <rl:entry uri="sip:ana@example.com" c:copyControl="to">
	      <rl:display-name>Ana &amp; crew</rl:display-name>
	    </rl:entry>
	    <rl:entry uri="tel:+15555550100"/>
	  </rl:list>
	</rl:resource-lists>`
	var doc resourcelists.Document
	if err := doc.Parse([]byte(body)); err != nil {
		log.Fatal(err)
	}
	for entry := range doc.Entries() {
		fmt.Printf("%s %v %q\n", entry.URI, entry.CopyControl.Effective(), entry.DisplayName)
	}
	// Output:
	// sip:ana@example.com to "Ana & crew"
	// tel:+15555550100 bcc ""
}

func ExampleDocument_AddRecipient() {
	var doc resourcelists.Document
	doc.BeginList("night shift")
	doc.AddRecipient(resourcelists.Recipient{URI: "sip:ana@example.com", CopyControl: resourcelists.To, DisplayName: "Ana"})
	doc.BeginList("on call")
	doc.AddRecipient(resourcelists.Recipient{URI: "sip:raj@example.com", CopyControl: resourcelists.Cc, Anonymize: true})
	show(&doc)
	// Output:
	// <?xml version="1.0" encoding="UTF-8"?>
	// <resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"
	//   xmlns:cp="urn:ietf:params:xml:ns:copycontrol">
	//   <list name="night shift">
	//     <entry uri="sip:ana@example.com" cp:copyControl="to">
	//       <display-name>Ana</display-name>
	//     </entry>
	//     <list name="on call">
	//       <entry uri="sip:raj@example.com" cp:copyControl="cc" cp:anonymize="true"/>
	//     </list>
	//   </list>
	// </resource-lists>
}

func ExampleDocument_BeginListWith() {
	var doc resourcelists.Document
	doc.BeginListWith(resourcelists.Heading{Name: "crew", DisplayName: "Equipa", Language: "pt"})
	doc.AddRecipient(resourcelists.Recipient{URI: "sip:ana@example.com", CopyControl: resourcelists.To})
	doc.EndList()
	show(&doc)
	// Output:
	// <?xml version="1.0" encoding="UTF-8"?>
	// <resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"
	//   xmlns:cp="urn:ietf:params:xml:ns:copycontrol">
	//   <list name="crew">
	//     <display-name xml:lang="pt">Equipa</display-name>
	//     <entry uri="sip:ana@example.com" cp:copyControl="to"/>
	//   </list>
	// </resource-lists>
}

func ExampleDocument_History() {
	var list, history resourcelists.Document
	list.AddRecipient(resourcelists.Recipient{URI: "sip:ana@example.com", CopyControl: resourcelists.To})
	list.AddRecipient(resourcelists.Recipient{URI: "sip:raj@example.com", CopyControl: resourcelists.To, Anonymize: true})
	list.AddRecipient(resourcelists.Recipient{URI: "sip:mei@example.com", CopyControl: resourcelists.To, Anonymize: true})
	list.AddRecipient(resourcelists.Recipient{URI: "sip:boss@example.com", CopyControl: resourcelists.Bcc})
	list.History(&history, "")
	show(&history)
	// Output:
	// <?xml version="1.0" encoding="UTF-8"?>
	// <resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"
	//   xmlns:cp="urn:ietf:params:xml:ns:copycontrol">
	//   <list>
	//     <entry uri="sip:ana@example.com" cp:copyControl="to"/>
	//     <entry uri="sip:anonymous@anonymous.invalid" cp:copyControl="to" cp:count="2"/>
	//   </list>
	// </resource-lists>
}

func ExampleDocument_Errors() {
	body := `<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists">
	  <list><entry uri="sip:ana@example.com" copyControl="to"/><entry/></list>
	</resource-lists>`
	var doc resourcelists.Document
	if err := doc.Parse([]byte(body)); err != nil {
		log.Fatal(err)
	}
	for e := range doc.Errors() {
		fmt.Printf("%s: %v\n", body[e.Offset:e.Offset+e.Length], e.Kind)
	}
	// Output:
	// copyControl: expected this attribute to have a prefix bound to urn:ietf:params:xml:ns:copycontrol
	// entry: expected a uri attribute on entry, ref on entry-ref, and anchor on external
}
