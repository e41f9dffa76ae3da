using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Templates;
using Tandem.Scenarios.Variables;
using Tandem.Sip;

namespace Tandem.Scenarios.Actions;

internal static class Comparisons
{
    private enum Relation
    {
        Equal,
        NotEqual,
        Greater,
        Less,
        GreaterOrEqual,
        LessOrEqual,
    }

    public static ActionBody StrCmp(Attributes element)
    {
        bool? wanted = Check.WantedBy(element);
        Variable? target = TargetOf(element, wanted);
        Variable variable = element.RequiredVariable("variable");
        Variable? other = element.Variable("variable2");

        // As in SIPp, the value is plain text and has no keywords.
        TextValue? value = other is null ? TextValue.Of(ByteText.BytesOf(element.RequiredText("value")), false) : null;
        return (call, _) =>
        {
            TextValue left = variable.TextIn(call);
            TextValue right = value ?? other!.TextIn(call);
            int order = Order(left.Bytes, right.Bytes);
            target?.Set(call, order);
            return wanted != (order != 0) || call.FailCheck(
                order == 0 ? Counter.FailedStrcmpShouldntMatch : Counter.FailedStrcmpDoesntMatch,
                $"'{variable.Name}' {(order == 0 ? "not " : "")}to be '{right}'",
                $"'{left}'");
        };
    }

    public static ActionBody Test(Attributes element)
    {
        bool? wanted = Check.WantedBy(element);
        Variable? target = TargetOf(element, wanted);
        Variable variable = element.RequiredVariable("variable");
        Func<Call, double> operand = NumberActions.Operand(element, "variable2");
        Variable? other = element.Text("variable2") is { } name ? element.Context.Variables.Find(name.Trim()) : null;
        Relation relation = RelationOf(element);
        string wording = $"'{variable.Name}' {element.Text("compare")} {element.Text("value") ?? $"'{other!.Name}'"}";
        return (call, _) =>
        {
            bool holds = variable.Get(call) is TextValue left && other?.Get(call) is TextValue right
                ? Holds(relation, Order(left.Bytes, right.Bytes), 0)
                : Holds(relation, variable.NumberIn(call), operand(call));
            target?.Set(call, new TruthValue(holds));
            return wanted != !holds || call.FailCheck(
                holds ? Counter.FailedTestShouldntMatch : Counter.FailedTestDoesntMatch,
                holds ? $"not {wording}" : wording,
                variable.Get(call) is TextValue text ? $"the text '{text}'" : $"{variable.NumberIn(call)}");
        };
    }

    public static ActionBody VerifyAuth(Attributes element)
    {
        Variable target = element.RequiredVariable("assign_to");
        Template username = element.Template("username");
        Template password = element.Template("password");
        return (call, request) =>
        {
            bool isRight = IsAuthorised(request, username.Evaluate(call).Bytes, password.Evaluate(call).Bytes);
            target.Set(call, new TruthValue(isRight));
            return true;
        };
    }

    private static bool IsAuthorised(IndexedMessage request, byte[] username, byte[] password)
    {
        ReadOnlySpan<byte> value = request.ValueOf(HeaderKind.Authorization);
        if (!Credentials.TryParse(value, out Credentials given) || !Digest.Knows(given.Algorithm.Of(value)))
        {
            return false;
        }

        var digest = new Digest
        {
            Algorithm = given.Algorithm.Of(value),
            Username = username,
            Realm = given.Realm.Of(value),
            Password = password,
            Method = request.Method,
            Uri = given.Uri.Of(value),
            Nonce = given.Nonce.Of(value),
            Qop = given.Qop.Of(value),
            NonceCount = given.NonceCount.Of(value),
            ClientNonce = given.ClientNonce.Of(value),
            Body = request.Body,
        };
        return given.Response.Of(value).SequenceEqual(digest.Response());
    }

    private static Variable? TargetOf(Attributes element, bool? wanted) =>
        wanted is null ? element.RequiredVariable("assign_to") : element.Variable("assign_to");

    // The difference of the first bytes that differ, as C's strcmp gives it.
    private static int Order(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        int common = left.CommonPrefixLength(right);
        return (common < left.Length ? left[common] : 0) - (common < right.Length ? right[common] : 0);
    }

    private static Relation RelationOf(Attributes element) => element.Choice(
        "compare",
        ("equal", Relation.Equal),
        ("not_equal", Relation.NotEqual),
        ("greater_than", Relation.Greater),
        ("less_than", Relation.Less),
        ("greater_than_equal", Relation.GreaterOrEqual),
        ("less_than_equal", Relation.LessOrEqual)) ?? throw element.Lacks("compare");

    private static bool Holds(Relation relation, double left, double right) => relation switch
    {
        Relation.Equal => left == right,
        Relation.NotEqual => left != right,
        Relation.Greater => left > right,
        Relation.Less => left < right,
        Relation.GreaterOrEqual => left >= right,
        _ => left <= right,
    };
}
