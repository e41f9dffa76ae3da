namespace Tandem.Data.Import;

/// <summary>Something to say about a line of the file.</summary>
/// <param name="Column">Null if it is about the whole row.</param>
internal sealed record Finding(int Line, string? Column, string Cause);

/// <summary>What an import came across.</summary>
internal sealed class Findings
{
    /// <summary>An import stops at so many faults.</summary>
    public const int MaxFaults = 100;

    private readonly List<Finding> _faults = [];
    private readonly Dictionary<string, Finding> _warnings = [];

    /// <summary>Any of these undoes the import.</summary>
    public IEnumerable<Finding> Faults => _faults.OrderBy(fault => fault.Line);

    /// <summary>The first for each column.</summary>
    public IEnumerable<Finding> Warnings => _warnings.Values;

    public bool HasFaults => _faults.Count > 0;

    public bool IsFull => _faults.Count >= MaxFaults;

    public void AddFault(int line, string? column, string cause) => _faults.Add(new Finding(line, column, cause));

    public void AddWarning(int line, string column, string cause) =>
        _warnings.TryAdd(column, new Finding(line, column, cause));
}
