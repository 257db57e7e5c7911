package info_test

import (
	"fmt"

	"github.com/pocwire/pocwire/mcptt/info"
)

func Example() {
	call := info.Document{
		SessionType: info.Plain("prearranged"),
		RequestURI:  info.Plain("sip:fire@example.com"),
		Emergency:   info.Plain("true"),
	}
	body, err := call.Append(nil)
	if err != nil {
		fmt.Println(err)
	}
	var d info.Document
	if d.Parse(body) == nil {
		emergency, _ := d.Emergency.Bool()
		fmt.Println(d.SessionType.Text, d.RequestURI.Text, emergency, d.Alert.Present())
	}
	// Output: prearranged sip:fire@example.com true false
}

func ExampleDocument_Validate() {
	var d info.Document
	_ = d.Parse([]byte(`<mcpttinfo xmlns="` + info.Namespace + `"><mcptt-Params><broadcast-ind>yes</broadcast-ind></mcptt-Params></mcpttinfo>`))
	fmt.Println(d.Validate())
	// Output: mcptt-info: byte 74: broadcast-ind: expected "true", "false", "1" or "0"
}
