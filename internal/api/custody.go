package api

import "skill/internal/protocol"

func listImports(c call, _ noParams) (protocol.ImportsReply, error) { return c.Keeper.Imports(), nil }

func deleteData(c call, params protocol.DeleteParams) (protocol.DeleteReply, error) {
	return c.Keeper.Delete(c.ctx, params)
}

func backup(c call, _ noParams) (protocol.BackupReply, error) {
	if c.download == nil {
		return protocol.BackupReply{}, protocol.Errorf(protocol.BadRequest,
			"backup writes to no path: save the body of POST %s, as `skill backup` does", protocol.BackupPath)
	}
	return c.Keeper.Backup(c.ctx, c.download)
}

func restore(c call, params protocol.RestoreParams) (protocol.RestoreReply, error) {
	if c.upload == nil {
		return protocol.RestoreReply{}, protocol.Errorf(protocol.BadRequest,
			"restore opens no path: send the backup's bytes as the body of POST %s, as `skill restore` does", protocol.RestorePath)
	}
	return c.Keeper.Restore(c.ctx, params, c.upload)
}

func checkArchive(c call, _ noParams) (protocol.CheckReply, error) { return c.Keeper.Check(c.ctx) }
