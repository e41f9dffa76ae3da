using Tandem.Data;
using Tandem.Modules.Pv;
using Tandem.Script.Binding;

namespace Tandem.Modules.AvpOps;

[Module("avpops")]
internal sealed class QueryFunction(AvpDatabase database)
{
    private const int NoRows = -2;

    /// <summary>
    /// Runs a query, and puts each column on an AVP of the list, or on <c>i:1</c>, <c>i:2</c> and so on, with the first
    /// row on top. NULL and empty text are passed over. Gives 1 for rows, -2 for none and -1 for a failure. Text from
    /// outside stays inside its literal.
    /// </summary>
    [Function("avp_db_query")]
    public async ValueTask<int> QueryAsync(
        Run run, [Sql] AvpQuery query, [Literal, Assigned] AvpTargets? destinations = null)
    {
        if (query.Sql.IsEmpty)
        {
            return run.Fail("the query is empty");
        }

        QueryResult result = await database.QueryAsync(run, Statement.FromScript(query.Sql));
        int width = Math.Min(result.Columns.Length, destinations?.Avps.Count ?? int.MaxValue);
        for (int row = result.Rows - 1; row >= 0; row--)
        {
            for (int column = 0; column < width; column++)
            {
                Value value = result[row, column];
                if (!value.IsNumber && value.Text.IsEmpty)
                {
                    continue;
                }

                if (destinations is null)
                {
                    run.Avps.Push(new AvpName($"{column + 1}", IsNumeric: true), value);
                }
                else if (!destinations.Avps[column].Set(run, value))
                {
                    return -1;
                }
            }
        }

        return result.Error is not null ? -1 : result.Rows == 0 ? NoRows : 1;
    }
}

/// <summary>SQL, which needs the module to have a database.</summary>
internal readonly record struct AvpQuery(Text Sql) : IArgument<AvpQuery>
{
    public static Parsed<AvpQuery> Parse(Text text, Scope scope) =>
        scope.Modules.Require<AvpDatabase>().Absence is { } absence ? absence : new AvpQuery(text);
}

/// <summary>AVPs with semicolons or commas between.</summary>
internal sealed record AvpTargets(List<AvpVariable> Avps) : INamingArgument<AvpTargets>
{
    public static Parsed<AvpTargets> Parse(Text text, Scope scope)
    {
        List<AvpVariable> avps = [];
        foreach (Range range in text.Span.SplitAny(";,"u8))
        {
            if (text[range].Trim().IsEmpty)
            {
                continue;
            }

            if (!AvpArgument.Parse(text[range], scope).TryGet(out AvpArgument name, out Refusal? refusal))
            {
                return refusal;
            }

            avps.Add(name.Avp);
        }

        return avps.Count > 0 ? new AvpTargets(avps) : new Refusal("the list names no AVP");
    }
}
