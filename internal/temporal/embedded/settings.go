package embedded

import (
	"net"
	"time"

	"go.temporal.io/server/common/cluster"
	"go.temporal.io/server/common/config"
	dc "go.temporal.io/server/common/dynamicconfig"
	"go.temporal.io/server/common/primitives"
)

const clusterName = "embedded"

// serverConfig opens no port but the services' own: no HTTP API, metrics, profiler or gossip.
func serverConfig(database *config.SQL, ports map[string]*net.TCPAddr) *config.Config {
	frontend := ports[string(primitives.FrontendService)].String()
	c := &config.Config{
		Persistence: config.Persistence{
			DefaultStore:     "main",
			VisibilityStore:  noIndexName,
			NumHistoryShards: 1,
			DataStores: map[string]config.DataStore{
				"main":      {SQL: database},
				noIndexName: {CustomDataStoreConfig: &config.CustomDatastoreConfig{Name: noIndexName, IndexName: noIndexName}},
			},
		},
		ClusterMetadata: &cluster.Config{
			FailoverVersionIncrement: 10,
			MasterClusterName:        clusterName,
			CurrentClusterName:       clusterName,
			ClusterInformation: map[string]cluster.ClusterInformation{
				clusterName: {Enabled: true, InitialFailoverVersion: 1, RPCAddress: frontend},
			},
		},
		DCRedirectionPolicy: config.DCRedirectionPolicy{Policy: "noop"},
		PublicClient:        config.PublicClient{HostPort: frontend},
		Services:            map[string]config.Service{},
	}
	for service, port := range ports {
		c.Services[service] = config.Service{RPC: config.RPC{GRPCPort: port.Port, BindOnIP: port.IP.String()}}
	}
	return c
}

// tuning fits a server made for fleets to one user on one machine.
func tuning() dc.StaticClient {
	const unlimited = 100_000 // per second
	return dc.StaticClient{
		dc.EnableServerVersionCheck.Key(): false, // it calls home

		// These would hand work to the worker service, which does not run.
		dc.EnableParentClosePolicyWorker.Key(): false,
		dc.EnableDeploymentVersions.Key():      false,

		// With several partitions, a task can wait in one that nobody is polling.
		dc.MatchingNumTaskqueueReadPartitions.Key():  1,
		dc.MatchingNumTaskqueueWritePartitions.Key(): 1,

		dc.TransferProcessorMaxPollRPS.Key():        1000,
		dc.FrontendRPS.Key():                        unlimited,
		dc.FrontendMaxNamespaceRPSPerInstance.Key(): unlimited,
		dc.HistoryRPS.Key():                         unlimited,
		dc.MatchingRPS.Key():                        unlimited,

		// No pause before continue-as-new, and no second added to a short timer.
		dc.WorkflowIdReuseMinimalInterval.Key(): time.Duration(0),
		dc.TimerProcessorMaxTimeShift.Key():     100 * time.Millisecond,

		// On a busy machine the server can miss telling a client that its workflow has ended. The
		// client then learns of it when its poll expires, by default after 20 s.
		dc.HistoryLongPollExpirationInterval.Key(): 500 * time.Millisecond,

		// Hosts are short-lived: save the queues' progress soon, or every start goes through old tasks.
		dc.TransferProcessorUpdateAckInterval.Key():   2 * time.Second,
		dc.TimerProcessorUpdateAckInterval.Key():      2 * time.Second,
		dc.VisibilityProcessorUpdateAckInterval.Key(): 2 * time.Second,
		dc.ShardUpdateMinInterval.Key():               2 * time.Second,
		dc.RetentionTimerJitterDuration.Key():         time.Minute,

		// Memory stays flat however long the campaign, and SQLite has but one connection to share.
		dc.HistoryCacheHostLevelMaxSize.Key():             1024,
		dc.EventsHostLevelCacheMaxSizeBytes.Key():         4 << 20,
		dc.TransferProcessorSchedulerWorkerCount.Key():    16,
		dc.TimerProcessorSchedulerWorkerCount.Key():       4,
		dc.MemoryTimerProcessorSchedulerWorkerCount.Key(): 4,
		dc.VisibilityProcessorSchedulerWorkerCount.Key():  2,
		dc.ReplicationProcessorSchedulerWorkerCount.Key(): 1,

		dc.ReplicationLowPriorityProcessorSchedulerWorkerCount.Key(): 1,
	}
}
