package programtest

import (
	"fmt"
	"io"
	"net/http"
)

// Get returns a page of the admin address of an eliad on loopback. Any status but 200 is an error, which quotes the page.
func Get(port int, path string) (string, error) {
	response, err := http.Get(fmt.Sprintf("http://127.0.0.1:%d%s", port, path))
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s on port %d: %s: %s", path, port, response.Status, body)
	}
	return string(body), err
}
