package blob

import (
	"cmp"
	"fmt"
	"net/http"
	"os"

	"github.com/minio/minio-go/v7/pkg/credentials"

	"github.com/mesosweep/mesosweep/internal/param"
)

const keyVariables = "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"

// findCredentials tries the variables, the credentials file and, only when asked, the instance's role.
// With none it is anonymous. It also returns what to tell a user whom the server refuses.
func findCredentials(instanceRole bool, region string, client *http.Client) (*credentials.Credentials, string, error) {
	const wrong = "the credentials from %s are wrong or lack the rights for this bucket"
	cc := &credentials.CredContext{Client: client}

	variables := credentials.NewEnvAWS()
	if value, _ := variables.GetWithContext(cc); value.AccessKeyID != "" || value.SecretAccessKey != "" {
		if value.AccessKeyID == "" || value.SecretAccessKey == "" {
			return nil, "", param.Errorf("only one of %s is set: set both or neither", keyVariables)
		}
		return variables, fmt.Sprintf(wrong, keyVariables), nil
	}

	name := cmp.Or(os.Getenv("AWS_PROFILE"), "default")
	profile := fmt.Sprintf("profile %q in %s", name, cmp.Or(os.Getenv("AWS_SHARED_CREDENTIALS_FILE"), "~/.aws/credentials"))
	file := credentials.New(&cachedProfile{})
	// The error is not passed on: a parser's complaint quotes the line, which may hold the key.
	if value, err := file.GetWithContext(cc); err == nil && value.AccessKeyID != "" {
		return file, fmt.Sprintf(wrong, profile), nil
	}

	if instanceRole {
		role := credentials.New(&credentials.IAM{Client: client, Region: region})
		if _, err := role.GetWithContext(cc); err != nil {
			return nil, "", fmt.Errorf("store: %w: the instance role gave no credentials: %w", ErrDenied, err)
		}
		return role, fmt.Sprintf(wrong, "the instance role"), nil
	}
	if assumesRole(name) {
		return nil, "", param.Errorf("the AWS profile %[1]q assumes a role (role_arn), which is not supported: choose a profile that has "+
			"`credential_process = aws configure export-credentials --profile %[1]s --format process`", name)
	}
	if os.Getenv("AWS_PROFILE") != "" {
		return nil, "", param.Errorf("AWS_PROFILE is set, but %s is missing, incomplete or expired", profile)
	}
	return credentials.NewStatic("", "", "", credentials.SignatureAnonymous),
		fmt.Sprintf("no credentials were found: set %s, fill in %s, or give --s3-instance-role", keyVariables, profile), nil
}
