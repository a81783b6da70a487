package mcl

import "context"

// LastReport returns the fit that was made last as one self-contained HTML page, or "" if there is no fit.
func (s *Session) LastReport(ctx context.Context) (string, error) {
	return promptly(ctx, func(ctx context.Context) (page string, err error) {
		err = s.do(func() (err error) {
			page, err = s.inner.LastReport(ctx)
			return err
		})
		return page, err
	})
}
