package web

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/satfolio/satfolio/cmd/internal/folder"
)

const (
	defaultMaxBody  = 256 << 20
	defaultMaxQueue = 10_000
)

func reply(w http.ResponseWriter, code int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}

func refuse(w http.ResponseWriter, code int, message string) {
	reply(w, code, map[string]string{"error": message})
}

func (s *server) health(w http.ResponseWriter, _ *http.Request) {
	if problems := s.Status().Problems; len(problems) > 0 {
		reply(w, http.StatusServiceUnavailable, map[string]any{"status": "degraded", "problems": problems})
	} else {
		reply(w, http.StatusOK, map[string]string{"status": "ok"})
	}
}

func (s *server) list(w http.ResponseWriter, _ *http.Request) { reply(w, http.StatusOK, s.Status()) }

func (s *server) submit(w http.ResponseWriter, r *http.Request) {
	extension := ".cnf"
	if kind := r.Header.Get("Content-Type"); strings.Contains(kind, "json") || strings.Contains(kind, "yaml") {
		extension = ".job"
	}
	name, limits := cmp.Or(r.URL.Query().Get("name"), "job-"+strings.ToLower(rand.Text()[:10])+extension), s.Limits()
	maxBody := cmp.Or(limits.MaxBody, defaultMaxBody)
	tooLarge := fmt.Sprintf("the body is over the limit of %d bytes (the option max-body); compress it, or put it in the folder", maxBody)
	switch {
	case folder.CheckNewName(name) != nil:
		refuse(w, http.StatusBadRequest, folder.CheckNewName(name).Error())
		return
	case r.ContentLength > maxBody:
		refuse(w, http.StatusRequestEntityTooLarge, tooLarge)
		return
	case !s.takePlace(cmp.Or(limits.MaxQueue, defaultMaxQueue)):
		w.Header().Set("Retry-After", "5")
		refuse(w, http.StatusTooManyRequests, "the queue is full (the option max-queue); try again later")
		return
	}
	receipt, err := s.folder.Submit(name, http.MaxBytesReader(w, r.Body, maxBody))
	s.leavePlace()
	switch {
	case errors.As(err, new(*http.MaxBytesError)):
		refuse(w, http.StatusRequestEntityTooLarge, tooLarge)
	case folder.IsFull(err):
		refuse(w, http.StatusInsufficientStorage, "the disk is full")
	case err != nil:
		refuse(w, http.StatusInternalServerError, err.Error())
	default:
		w.Header().Set("Location", "/api/jobs/"+url.PathEscape(receipt.Job))
		reply(w, http.StatusAccepted, receipt)
	}
}

// takePlace counts in the folders, since the daemon's own counts lag behind a burst.
func (s *server) takePlace(places int) bool {
	s.submitting.Lock()
	defer s.submitting.Unlock()
	incoming, _ := s.folder.List(folder.In) // if they cannot be read, Submit says why
	accepted, _ := s.folder.Accepted()
	if s.uploads+len(slices.DeleteFunc(incoming, folder.Temporary))+len(accepted) >= places {
		return false
	}
	s.uploads++
	return true
}

func (s *server) leavePlace() {
	s.submitting.Lock()
	defer s.submitting.Unlock()
	s.uploads--
}

func (s *server) result(w http.ResponseWriter, r *http.Request) {
	s.send(w, r.PathValue("name"), folder.ResultOf, "application/json")
}

func (s *server) proof(w http.ResponseWriter, r *http.Request) {
	s.send(w, r.PathValue("name"), folder.ProofOf, "application/octet-stream")
}

func (s *server) send(w http.ResponseWriter, name string, pathOf func(string) string, kind string) {
	if err := folder.CheckName(name); err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return
	}
	if j, unfinished := s.Status().Find(s.folder, name); unfinished {
		reply(w, http.StatusAccepted, j)
		return
	}
	file, err := s.folder.OpenInput(pathOf(name))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		refuse(w, http.StatusNotFound, "there is no "+pathOf(name))
	case err != nil:
		refuse(w, http.StatusInternalServerError, err.Error())
	default:
		defer file.Close()
		w.Header().Set("Content-Type", kind)
		_, _ = io.Copy(w, file) // the client has gone
	}
}

func (s *server) cancel(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	switch err := s.folder.RequestCancel(name); {
	case folder.CheckName(name) != nil:
		refuse(w, http.StatusBadRequest, err.Error())
	case errors.Is(err, folder.ErrNotPending):
		refuse(w, http.StatusNotFound, err.Error())
	case err != nil:
		refuse(w, http.StatusInternalServerError, err.Error())
	default:
		reply(w, http.StatusAccepted, map[string]string{"job": name, "state": "cancelling"})
	}
}
