namespace Tandem.Proxy;

/// <summary>Tells of the faulty rows that one load of a table meets.</summary>
/// <param name="source">The module, for the log.</param>
/// <param name="isStrict">
/// Whether a bad row fails the load. Mostly a reload is strict, since it has a good table to keep, and a start is not,
/// since Kamailio starts with such rows.
/// </param>
internal sealed class LoadReport(Log log, string source, bool isStrict)
{
    /// <summary>A load logs so many remarks, and then that there are more.</summary>
    public const int MaxRemarks = 100;

    private int _count;

    /// <summary>No more is logged, so a search for remarks may end.</summary>
    public bool IsFull => _count > MaxRemarks;

    /// <summary>The row is loaded, but does not do what it seems to.</summary>
    public void Warn(string remark) => Write(LogLevel.Warning, remark);

    /// <summary>The row is bad, and is left out.</summary>
    /// <exception cref="ConfigException">The load is strict.</exception>
    public void Skip(string fault)
    {
        if (isStrict)
        {
            throw new ConfigException(fault);
        }

        Write(LogLevel.Error, $"{fault}; it is left out");
    }

    private void Write(LogLevel level, string remark)
    {
        if (_count++ <= MaxRemarks)
        {
            log.Write(level, source, _count > MaxRemarks ? "more rows have faults" : remark);
        }
    }
}
