namespace Tandem.Modules.Permissions;

/// <summary>Tells of the faulty rows that one load meets.</summary>
internal sealed class LoadReport(Log log, bool isReload)
{
    /// <summary>A load logs so many remarks, and then only counts.</summary>
    public const int MaxRemarks = 100;

    private int _count;

    /// <summary>The row is loaded, but does not do what it seems to.</summary>
    public void Warn(string remark) => Write(LogLevel.Warning, remark);

    /// <summary>
    /// The row is bad, yet Kamailio starts with it. So a start goes on without it, while a reload, which has a good
    /// table to keep, fails.
    /// </summary>
    public void Skip(string fault)
    {
        if (isReload)
        {
            throw new ConfigException(fault);
        }

        Write(LogLevel.Error, $"{fault}; it is left out");
    }

    public void Finish()
    {
        if (_count > MaxRemarks)
        {
            log.Write(LogLevel.Warning, "permissions", $"and {_count - MaxRemarks} more such rows");
        }
    }

    private void Write(LogLevel level, string remark)
    {
        if (++_count <= MaxRemarks)
        {
            log.Write(level, "permissions", remark);
        }
    }
}
