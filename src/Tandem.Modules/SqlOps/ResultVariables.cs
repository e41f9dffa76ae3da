using Tandem.Data;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.SqlOps;

[Module("sqlops")]
internal static class ResultVariables
{
    private const string Keys = "the keys are rows, cols, colname[N] and [ROW,COLUMN]";

    /// <summary>Of a result: <c>rows</c>, <c>cols</c>, <c>colname[N]</c>, or the value at <c>[ROW,COLUMN]</c>.</summary>
    [Variable("dbr", Key = "result=>key")]
    public static Parsed<Variable> Result(VariableSite site)
    {
        Text inner = site.Inner ?? Text.Empty;
        int arrow = inner.Span.IndexOf("=>"u8);
        if (arrow < 0)
        {
            return new Refusal("`$dbr` lacks its key", "write it as `$dbr(result=>rows)`");
        }

        return ResultName.Parse(inner[..arrow], site.Scope).TryGet(out ResultName? name, out Refusal? refusal)
            ? Bind(name, inner[(arrow + 2)..].Trim(), site.Scope)
            : refusal;
    }

    /// <summary>The rows that this worker's last query on a connection inserted, changed or deleted.</summary>
    [Variable("sqlrows", Key = "connection")]
    public static Parsed<Variable> Affected(VariableSite site)
    {
        if (!SqlConnection.Parse(site.Inner ?? default, site.Scope).TryGet(out SqlConnection? connection, out var refusal))
        {
            return refusal;
        }

        return new ComputedVariable(machine => machine.Locals.Read(connection.AffectedSlot, machine.Arena).Number);
    }

    private static Parsed<Variable> Bind(ResultName name, Text key, Scope scope)
    {
        int open = key.Span.IndexOf((byte)'[');
        string word = (open < 0 ? key : key[..open]).Trim().ToString();
        if (open < 0 && word is "rows" or "cols")
        {
            return word == "rows"
                ? new ComputedVariable(machine => name.Read(machine)?.Rows ?? 0)
                : new ComputedVariable(machine => name.Read(machine)?.Columns.Length ?? 0);
        }

        if (open < 0 || key.Span[^1] != ']' || word is not ("" or "colname"))
        {
            return new Refusal($"`$dbr` has no key `{key}`", Keys);
        }

        return word == "" ? BindCell(name, key[1..^1], scope) : BindColumnName(name, key[(open + 1)..^1], scope);
    }

    private static Parsed<Variable> BindColumnName(ResultName name, Text index, Scope scope)
    {
        if (!ParseIndex(index, scope).TryGet(out VariableIndex? column, out Refusal? refusal))
        {
            return refusal;
        }

        return new ComputedVariable(machine => name.Read(machine)?.Columns.ElementAtOrDefault(column.Read(machine))
            is { } found ? Text.From(found, Origin.Service) : Value.Null);
    }

    private static Parsed<Variable> BindCell(ResultName name, Text indexes, Scope scope)
    {
        int comma = FindComma(indexes.Span);
        if (comma < 0)
        {
            return new Refusal($"`[{indexes}]` lacks its column", Keys);
        }

        if (!ParseIndex(indexes[..comma], scope).TryGet(out VariableIndex? row, out Refusal? refusal)
            || !ParseIndex(indexes[(comma + 1)..], scope).TryGet(out VariableIndex? column, out refusal))
        {
            return refusal;
        }

        return new ComputedVariable(
            machine => machine.Arena.Copy(Cell(name.Read(machine), row.Read(machine), column.Read(machine))));
    }

    private static Value Cell(QueryResult? result, int row, int column) =>
        result is not null && (uint)row < result.Rows && (uint)column < result.Columns.Length
            ? result[row, column]
            : Value.Null;

    private static Parsed<VariableIndex> ParseIndex(Text text, Scope scope) => text.Trim().Span is [] or [(byte)'*']
        ? new Refusal("an index of `$dbr` is a number or a variable")
        : VariableParser.ParseIndex(text.Trim(), scope);

    // A variable in the first index may have commas of its own.
    private static int FindComma(ReadOnlySpan<byte> text)
    {
        for (int at = 0, depth = 0; at < text.Length; at++)
        {
            depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
            if (depth == 0 && text[at] == ',')
            {
                return at;
            }
        }

        return -1;
    }
}
