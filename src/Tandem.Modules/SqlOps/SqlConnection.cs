using Tandem.Data;
using Tandem.Script.Binding;

namespace Tandem.Modules.SqlOps;

/// <summary>What a <c>sqlcon</c> declares, and an argument that names it.</summary>
/// <param name="AffectedSlot">Where a worker keeps <c>$sqlrows</c>.</param>
internal sealed record SqlConnection(Text Name, Database Database, int AffectedSlot, WriteQueue Queue)
    : IArgument<SqlConnection>
{
    public static Parsed<SqlConnection> Parse(Text text, Scope scope)
    {
        SqlOpsModule module = scope.Modules.Require<SqlOpsModule>();
        Text name = text.Trim();
        foreach (SqlConnection connection in module.Connections)
        {
            if (connection.Name == name)
            {
                return connection;
            }
        }

        return module.Declares(name.ToString())
            ? new Refusal($"the connection `{name}` has no usable URL") { IsConsequence = true }
            : new Refusal(
                $"there is no connection `{name}`", $"add `modparam(\"sqlops\", \"sqlcon\", \"{name}=>URL\")`");
    }
}
