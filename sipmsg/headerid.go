package sipmsg

import "strconv"

// HeaderID names a header, whatever its case and whether its name is long or
// compact. Later releases may renumber the IDs and add to them, so store names.
type HeaderID uint8

// Sets of IDs are 128 bits wide.

// The headers that have a grammar here, each with the type of its value.
const (
	HeaderOther              HeaderID = iota // any other header
	HeaderAccept                             // list of [MediaType]
	HeaderAcceptContact                      // list of [Preference]
	HeaderAcceptEncoding                     // list of [Choice]
	HeaderAcceptLanguage                     // list of [Choice]
	HeaderAlertInfo                          // list of [Address]
	HeaderAllow                              // list of [Token]
	HeaderAllowEvents                        // list of [Token]
	HeaderAnswerMode                         // [AnswerMode]
	HeaderAuthenticationInfo                 // [Auth]
	HeaderAuthorization                      // [Auth]
	HeaderCallID                             // [CallID]
	HeaderCallInfo                           // list of [Address]
	HeaderContact                            // list of [Address]
	HeaderContentDisposition                 // [Disposition]
	HeaderContentEncoding                    // list of [Token]
	HeaderContentID                          // [ContentID]
	HeaderContentLanguage                    // list of [Token]
	HeaderContentLength                      // [Number]
	HeaderContentType                        // [MediaType]
	HeaderCSeq                               // [CSeq]
	HeaderDate                               // [Date]
	HeaderErrorInfo                          // list of [Address]
	HeaderEvent                              // [Event]
	HeaderExpires                            // [Number]
	HeaderFrom                               // [Address]
	HeaderInReplyTo                          // list of [CallID]
	HeaderMaxForwards                        // [Number]
	HeaderMIMEVersion                        // [MIMEVersion]
	HeaderMinExpires                         // [Number]
	HeaderMinSE                              // [MinSE]
	HeaderOrganization                       // [FreeText]
	HeaderPAlertingMode                      // [AlertingMode]
	HeaderPAnswerState                       // [AnswerState]
	HeaderPAssertedIdentity                  // list of [Address]
	HeaderPPreferredIdentity                 // list of [Address]
	HeaderPRefusedURIList                    // list of [Address]
	HeaderPriority                           // [Token]
	HeaderPrivAnswerMode                     // [AnswerMode]
	HeaderPrivacy                            // [Privacy]
	HeaderProxyAuthenticate                  // [Auth]
	HeaderProxyAuthorization                 // [Auth]
	HeaderProxyRequire                       // list of [Token]
	HeaderRAck                               // [RAck]
	HeaderReason                             // list of [Reason]
	HeaderRecordRoute                        // list of [Address]
	HeaderReferSub                           // [ReferSub]
	HeaderReferTo                            // [Address]
	HeaderReferredBy                         // [Address]
	HeaderRejectContact                      // list of [Preference]
	HeaderReplaces                           // [Replaces]
	HeaderReplyTo                            // [Address]
	HeaderRequestDisposition                 // list of [Token]
	HeaderRequire                            // list of [Token]
	HeaderRetryAfter                         // [RetryAfter]
	HeaderRoute                              // list of [Address]
	HeaderRSeq                               // [Number]
	HeaderServer                             // [Products]
	HeaderSessionExpires                     // [SessionExpires]
	HeaderSIPETag                            // [Token]
	HeaderSIPIfMatch                         // [Token]
	HeaderSubject                            // [FreeText]
	HeaderSubscriptionState                  // [SubscriptionState]
	HeaderSupported                          // list of [Token]
	HeaderTimestamp                          // [Timestamp]
	HeaderTo                                 // [Address]
	HeaderUnsupported                        // list of [Token]
	HeaderUserAgent                          // [Products]
	HeaderVia                                // list of [Via]
	HeaderWarning                            // list of [Warning]
	HeaderWWWAuthenticate                    // [Auth]
	HeaderPath                               // list of [Address]
	HeaderServiceRoute                       // list of [Address]
	HeaderPAssociatedURI                     // list of [Address]
	HeaderSecurityClient                     // list of [SecurityMechanism]
	HeaderSecurityServer                     // list of [SecurityMechanism]
	HeaderSecurityVerify                     // list of [SecurityMechanism]
	HeaderResourcePriority                   // list of [ResourcePriority]
	HeaderPPreferredService                  // list of [Service]
	HeaderPAssertedService                   // list of [Service]
	HeaderTargetDialog                       // [TargetDialog]

	lastHeader = HeaderTargetDialog
)

type headerInfo struct {
	name    string
	syntax  syntax
	compact byte
	list    bool // values are joined by commas
	repeats bool // no list, yet it may occur again (RFC 3261 7.3.1)
	empty   bool // the value may be empty
}

// headerTable has a row for every uint8, which spares the bounds checks.
var headerTable = [256]headerInfo{
	HeaderOther:              {syntax: synFreeText, repeats: true, empty: true},
	HeaderAccept:             {name: "Accept", syntax: synMediaType, list: true, empty: true},
	HeaderAcceptContact:      {name: "Accept-Contact", syntax: synPreference, list: true, compact: 'a'},
	HeaderAcceptEncoding:     {name: "Accept-Encoding", syntax: synChoice, list: true, empty: true},
	HeaderAcceptLanguage:     {name: "Accept-Language", syntax: synChoice, list: true, empty: true},
	HeaderAlertInfo:          {name: "Alert-Info", syntax: synAddress, list: true},
	HeaderAllow:              {name: "Allow", syntax: synToken, list: true, empty: true},
	HeaderAllowEvents:        {name: "Allow-Events", syntax: synToken, list: true, compact: 'u'},
	HeaderAnswerMode:         {name: "Answer-Mode", syntax: synAnswerMode},
	HeaderAuthenticationInfo: {name: "Authentication-Info", syntax: synAuth, repeats: true},
	HeaderAuthorization:      {name: "Authorization", syntax: synAuth, repeats: true},
	HeaderCallID:             {name: "Call-ID", syntax: synCallID, compact: 'i'},
	HeaderCallInfo:           {name: "Call-Info", syntax: synAddress, list: true},
	HeaderContact:            {name: "Contact", syntax: synAddress, list: true, compact: 'm'},
	HeaderContentDisposition: {name: "Content-Disposition", syntax: synDisposition},
	HeaderContentEncoding:    {name: "Content-Encoding", syntax: synToken, list: true, compact: 'e'},
	HeaderContentID:          {name: "Content-ID", syntax: synContentID},
	HeaderContentLanguage:    {name: "Content-Language", syntax: synToken, list: true},
	HeaderContentLength:      {name: "Content-Length", syntax: synNumber, compact: 'l'},
	HeaderContentType:        {name: "Content-Type", syntax: synMediaType, compact: 'c'},
	HeaderCSeq:               {name: "CSeq", syntax: synCSeq},
	HeaderDate:               {name: "Date", syntax: synDate},
	HeaderErrorInfo:          {name: "Error-Info", syntax: synAddress, list: true},
	HeaderEvent:              {name: "Event", syntax: synEvent, compact: 'o'},
	HeaderExpires:            {name: "Expires", syntax: synNumber},
	HeaderFrom:               {name: "From", syntax: synAddress, compact: 'f'},
	HeaderInReplyTo:          {name: "In-Reply-To", syntax: synCallID, list: true},
	HeaderMaxForwards:        {name: "Max-Forwards", syntax: synNumber},
	HeaderMIMEVersion:        {name: "MIME-Version", syntax: synMIMEVersion},
	HeaderMinExpires:         {name: "Min-Expires", syntax: synNumber},
	HeaderMinSE:              {name: "Min-SE", syntax: synMinSE},
	HeaderOrganization:       {name: "Organization", syntax: synFreeText, empty: true},
	HeaderPAlertingMode:      {name: "P-Alerting-Mode", syntax: synAlertingMode},
	HeaderPAnswerState:       {name: "P-Answer-State", syntax: synAnswerState},
	HeaderPAssertedIdentity:  {name: "P-Asserted-Identity", syntax: synAddress, list: true},
	HeaderPPreferredIdentity: {name: "P-Preferred-Identity", syntax: synAddress, list: true},
	HeaderPRefusedURIList:    {name: "P-Refused-URI-List", syntax: synAddress, list: true},
	HeaderPriority:           {name: "Priority", syntax: synToken},
	HeaderPrivAnswerMode:     {name: "Priv-Answer-Mode", syntax: synAnswerMode},
	HeaderPrivacy:            {name: "Privacy", syntax: synPrivacy},
	HeaderProxyAuthenticate:  {name: "Proxy-Authenticate", syntax: synAuth, repeats: true},
	HeaderProxyAuthorization: {name: "Proxy-Authorization", syntax: synAuth, repeats: true},
	HeaderProxyRequire:       {name: "Proxy-Require", syntax: synToken, list: true},
	HeaderRAck:               {name: "RAck", syntax: synRAck},
	HeaderReason:             {name: "Reason", syntax: synReason, list: true},
	HeaderRecordRoute:        {name: "Record-Route", syntax: synAddress, list: true},
	HeaderReferSub:           {name: "Refer-Sub", syntax: synReferSub},
	HeaderReferTo:            {name: "Refer-To", syntax: synAddress, compact: 'r'},
	HeaderReferredBy:         {name: "Referred-By", syntax: synAddress, compact: 'b'},
	HeaderRejectContact:      {name: "Reject-Contact", syntax: synPreference, list: true, compact: 'j'},
	HeaderReplaces:           {name: "Replaces", syntax: synReplaces},
	HeaderReplyTo:            {name: "Reply-To", syntax: synAddress},
	HeaderRequestDisposition: {name: "Request-Disposition", syntax: synToken, list: true, compact: 'd'},
	HeaderRequire:            {name: "Require", syntax: synToken, list: true},
	HeaderRetryAfter:         {name: "Retry-After", syntax: synRetryAfter},
	HeaderRoute:              {name: "Route", syntax: synAddress, list: true},
	HeaderRSeq:               {name: "RSeq", syntax: synNumber},
	HeaderServer:             {name: "Server", syntax: synProducts},
	HeaderSessionExpires:     {name: "Session-Expires", syntax: synSessionExpires, compact: 'x'},
	HeaderSIPETag:            {name: "SIP-ETag", syntax: synToken},
	HeaderSIPIfMatch:         {name: "SIP-If-Match", syntax: synToken},
	HeaderSubject:            {name: "Subject", syntax: synFreeText, empty: true, compact: 's'},
	HeaderSubscriptionState:  {name: "Subscription-State", syntax: synSubscriptionState},
	HeaderSupported:          {name: "Supported", syntax: synToken, list: true, empty: true, compact: 'k'},
	HeaderTimestamp:          {name: "Timestamp", syntax: synTimestamp},
	HeaderTo:                 {name: "To", syntax: synAddress, compact: 't'},
	HeaderUnsupported:        {name: "Unsupported", syntax: synToken, list: true},
	HeaderUserAgent:          {name: "User-Agent", syntax: synProducts},
	HeaderVia:                {name: "Via", syntax: synVia, list: true, compact: 'v'},
	HeaderWarning:            {name: "Warning", syntax: synWarning, list: true},
	HeaderWWWAuthenticate:    {name: "WWW-Authenticate", syntax: synAuth, repeats: true},
	HeaderPath:               {name: "Path", syntax: synAddress, list: true},
	HeaderServiceRoute:       {name: "Service-Route", syntax: synAddress, list: true},
	HeaderPAssociatedURI:     {name: "P-Associated-URI", syntax: synAddress, list: true, empty: true},
	HeaderSecurityClient:     {name: "Security-Client", syntax: synSecurityMechanism, list: true},
	HeaderSecurityServer:     {name: "Security-Server", syntax: synSecurityMechanism, list: true},
	HeaderSecurityVerify:     {name: "Security-Verify", syntax: synSecurityMechanism, list: true},
	HeaderResourcePriority:   {name: "Resource-Priority", syntax: synResourcePriority, list: true},
	HeaderPPreferredService:  {name: "P-Preferred-Service", syntax: synService, list: true},
	HeaderPAssertedService:   {name: "P-Asserted-Service", syntax: synService, list: true},
	HeaderTargetDialog:       {name: "Target-Dialog", syntax: synTargetDialog},
}

// String returns the canonical long name.
func (id HeaderID) String() string {
	if name := headerTable[id].name; name != "" {
		return name
	}
	return "HeaderID(" + strconv.Itoa(int(id)) + ")"
}

// IsList reports whether the header holds values joined by commas, which may
// also be spread over several rows.
func (id HeaderID) IsList() bool { return headerTable[id].list }

// IsSingle reports whether the header may occur only once. The authentication
// headers and HeaderOther are neither single nor lists.
func (id HeaderID) IsSingle() bool { return !headerTable[id].list && !headerTable[id].repeats }
