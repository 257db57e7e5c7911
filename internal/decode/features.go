package decode

import "github.com/pocwire/pocwire/sipmsg"

// FeatureSet is one sound value of Contact, Accept-Contact or Reject-Contact. Those
// headers carry feature tags, and many rules read their parameters.
type FeatureSet struct {
	Header sipmsg.HeaderID
	// Text is the parameters after the value, and Params the same one by one.
	Text   sipmsg.Params
	Params []sipmsg.Param
	// URIParams are those inside a Contact's URI.
	URIParams []sipmsg.Param
}

// Get returns the value of the first parameter with this name, in any letter case.
func (f *FeatureSet) Get(name string) (sipmsg.Text, bool) {
	for i := range f.Params {
		if f.Params[i].Name.EqualFold(name) {
			return f.Params[i].Value, true
		}
	}
	return nil, false
}

func (st *rowStore) addFeatureSet(r *row, after, inURI sipmsg.Params) {
	st.featureSets = append(st.featureSets, FeatureSet{Header: r.id, Text: after, Params: st.split(after), URIParams: st.split(inURI)})
	r.featureSets = st.featureSets[len(st.featureSets)-len(r.featureSets)-1:]
}

func (st *rowStore) split(params sipmsg.Params) []sipmsg.Param {
	first := len(st.params)
	for p := range params.All() {
		st.params = append(st.params, p)
	}
	return st.params[first:]
}

func (st *rowStore) readPreferences(h *sipmsg.Header, r *row) {
	var preference sipmsg.Preference
	for list := h.List(); list.Next(&preference); {
		if list.Err() == nil {
			st.addFeatureSet(r, preference.Params, nil)
		}
	}
	r.faulty = h.Validate() != nil
	if h.ID == sipmsg.HeaderAcceptContact {
		r.profiles = taggedProfiles(h.Value)
	}
}

// FirstContact returns the first value of Contact, or nil unless that header is valid.
func (m *Message) FirstContact() *FeatureSet {
	for _, set := range m.FeatureSets {
		if set.Header == sipmsg.HeaderContact && m.Valid(sipmsg.HeaderContact) {
			return set
		}
	}
	return nil
}
