package sipmsg

// Clone returns a copy of u that shares no memory with it or with its input.
func (u URI) Clone() URI {
	cloneViews(&u.Scheme, &u.User, &u.Password, &u.Host, (*Text)(&u.Params), &u.Headers, &u.Opaque, &u.text)
	return u
}

// Clone returns a copy of v that shares no memory with it or with its input.
func (v Address) Clone() Address {
	v.URI = v.URI.Clone()
	cloneViews(&v.DisplayName, (*Text)(&v.Params), &v.Tag)
	return v
}

// Clone returns a copy of v that shares no memory with it or with its input.
func (v Via) Clone() Via {
	cloneViews(&v.Protocol, &v.Version, &v.Transport, &v.Host, (*Text)(&v.Params), &v.Branch, &v.Received)
	return v
}

// cloneViews moves the views into one new buffer. Those that are nil stay nil.
func cloneViews(views ...*Text) {
	size := 0
	for _, t := range views {
		size += len(*t)
	}
	buffer := make([]byte, size)
	for _, t := range views {
		if *t != nil {
			n := copy(buffer, *t)
			*t, buffer = buffer[:n:n], buffer[n:]
		}
	}
}
