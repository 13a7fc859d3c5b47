package blob

import (
	"cmp"
	"os"
	"path/filepath"
	"time"

	"github.com/minio/minio-go/v7/pkg/credentials"
	"gopkg.in/ini.v1"
)

// rereadAfter is how long a profile's keys are kept if they state no expiry, so that rotated ones are found.
const rereadAfter = time.Minute

// cachedProfile reads an AWS profile. The library alone treats keys without an expiry as expired, and
// would run a credential_process for every request.
type cachedProfile struct{ credentials.FileAWSCredentials }

func (p *cachedProfile) RetrieveWithCredContext(cc *credentials.CredContext) (credentials.Value, error) {
	value, err := p.FileAWSCredentials.RetrieveWithCredContext(cc)
	if err == nil && value.Expiration.IsZero() {
		p.SetExpiration(time.Now().Add(rereadAfter), 0)
	}
	return value, err
}

// assumesRole reports whether the profile has a role_arn, which the library would pass over in silence.
func assumesRole(profile string) bool {
	home, _ := os.UserHomeDir() // without one, only the variables can name the files
	files, err := ini.LooseLoad(
		cmp.Or(os.Getenv("AWS_CONFIG_FILE"), filepath.Join(home, ".aws", "config")),
		cmp.Or(os.Getenv("AWS_SHARED_CREDENTIALS_FILE"), filepath.Join(home, ".aws", "credentials")))
	return err == nil && (files.Section(profile).HasKey("role_arn") || files.Section("profile "+profile).HasKey("role_arn"))
}
