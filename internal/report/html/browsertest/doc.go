// Package browsertest tests the HTML report in Chromium. It is a module of its
// own, which keeps chromedp out of the build list of those who use pocwire.
package browsertest
