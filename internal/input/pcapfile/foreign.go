package pcapfile

import "bytes"

const (
	unpack      = "unpack it and check the files inside"
	decompress  = "decompress it first, or pipe it to standard input"
	convert     = "convert it with: editcap -F pcapng FILE out.pcapng"
	saveAsText  = "save it as plain text"
	askForFile  = "ask for the capture or the log itself"
	nameAnother = "name a capture or a log instead"
)

var foreignKinds = [...]struct {
	offset              int
	magic, name, advice string
}{
	{0, "PK\x03\x04", "a zip archive or an office document", unpack + ", or " + saveAsText},
	{0, "PK\x05\x06", "an empty zip archive", "check that the right file was sent"},
	{0, "7z\xbc\xaf\x27\x1c", "a 7-Zip archive", unpack},
	{0, "Rar!\x1a\x07", "a RAR archive", unpack},
	{0, "\xfd7zXZ\x00", "compressed with xz", decompress},
	{0, "\x04\x22\x4d\x18", "compressed with LZ4", decompress},
	{0, "\x1f\x9d", "compressed with compress(1)", decompress},
	{0, "snoop\x00\x00\x00", "a Solaris snoop capture", convert},
	{0, "GMBU", "a Microsoft NetMon capture", convert},
	{0, "RTSS", "a Microsoft NetMon capture", convert},
	{0, "XCP\x00", "a NetXray or Sniffer capture", convert},
	{0, "TRSNIFF data", "a Sniffer capture", convert},
	{0, "\x7fver", "an OmniPeek capture", convert},
	{0, "ObserverPktBuffer", "an Observer capture", convert},
	{0, "%PDF-", "a PDF document", saveAsText},
	{0, "{\\rtf", "an RTF document", saveAsText},
	{0, "\xd0\xcf\x11\xe0", "an office document or an Outlook message", saveAsText},
	{0, "\x89PNG", "a PNG image", askForFile},
	{0, "\xff\xd8\xff", "a JPEG image", askForFile},
	{0, "\x7fELF", "a program", nameAnother},
	{0, "version https://git-lfs", "a Git LFS pointer", "fetch the file itself with: git lfs pull"},
	{257, "ustar\x00", "a tar archive", unpack},
	{257, "ustar  \x00", "a tar archive", unpack},
}

// Foreign is the error for a known kind of file that cannot be read.
type Foreign struct{ name, advice string }

func (f Foreign) Error() string { return "this is " + f.name + ": " + f.advice }

// MayHoldTraffic is false for a document, a picture and a program.
func (f Foreign) MayHoldTraffic() bool {
	return f.advice != saveAsText && f.advice != askForFile && f.advice != nameAnother
}

// foreign returns an error that names the kind of file, if it is a known kind
// that cannot be read.
func foreign(head []byte) error {
	if _, _, ok := pcapLayout(head); ok || isPcapng(head) {
		return nil
	}
	for _, kind := range &foreignKinds {
		if len(head) > kind.offset && bytes.HasPrefix(head[kind.offset:], []byte(kind.magic)) {
			return Foreign{kind.name, kind.advice}
		}
	}
	return nil
}
