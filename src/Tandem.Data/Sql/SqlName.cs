namespace Tandem.Data;

/// <summary>The name of a table or column in a <see cref="Statement"/>. A dot parts it from its schema.</summary>
internal readonly record struct SqlName(string Name)
{
    /// <summary>Names with commas between.</summary>
    public static Statement List(IEnumerable<string> names) =>
        Statement.Join(", ", names.Select(Statement (name) => $"{new SqlName(name)}"));
}
