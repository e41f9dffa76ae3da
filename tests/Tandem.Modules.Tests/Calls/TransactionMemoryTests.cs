using System.Reflection;
using System.Runtime.CompilerServices;
using CsCheck;
using Tandem.Proxy.Transactions;
using Tandem.Sip.Tests;

namespace Tandem.Modules.Tests.Calls;

/// <summary>What transactions are kept in, and use again.</summary>
public sealed class TransactionMemoryTests
{
    [Fact]
    public void The_index_holds_what_a_dictionary_would()
    {
        // Keys that share their low bits crowd together, also around the table's end.
        Gen<ulong> keys = Gen.Select(Gen.ULong[0, 60], Gen.ULong[0, 9], (high, low) => (high << 32) + low - 5);
        Gen.Select(keys, Gen.Int[0, 2]).Array[600].ForAll(
            steps =>
            {
                var index = new SequenceIndex<string>();
                Dictionary<ulong, string> model = [];
                foreach ((ulong key, int step) in steps)
                {
                    if (step == 0)
                    {
                        index.Remove(key);
                        model.Remove(key);
                    }
                    else
                    {
                        index.Put(key, model[key] = $"{key} {step}");
                    }
                }

                Assert.All(steps, step => Assert.Equal(model.GetValueOrDefault(step.Item1), index.Find(step.Item1)));
            },
            count: 50);
    }

    [Fact]
    public void A_copy_in_place_leaves_no_field_out()
    {
        var options = Filled<TransactionOptions>();
        var target = Filled<Target>();
        TransactionOptions optionsCopy = default;
        Target targetCopy = default;

        optionsCopy.CopyFrom(options);
        target.CopyTo(ref targetCopy, new byte[target.StoredLength], 0);

        Assert.Equal(FieldsOf(options), FieldsOf(optionsCopy));
        Assert.Equal(FieldsOf(target), FieldsOf(targetCopy));
    }

    [Fact]
    public void A_call_keeps_its_AVPs_while_others_come_and_go_and_leaves_none_behind()
    {
        using MemoryServer server = Phones.Start("""
            request_route {
                probe_say("$avp(caller) $xavp(caller)");
                $avp(caller) = $ci;
                $xavp(caller) = $ci;
                if ($rm == "INVITE") { t_on_reply("ANSWER"); t_relay(); }
            }
            onreply_route[ANSWER] { probe_say("$(avp(caller)[*]) $xavp(caller)"); }
            """);
        foreach (string call in (string[])["first", "later"])
        {
            server.Send(Phones.Caller, Phones.Request("INVITE", call));
            SentDatagram invite = server.Take("INVITE");
            server.Send(Phones.Caller, Phones.Request("OPTIONS", "other"));
            server.Send(Phones.Caller, Phones.Request("OPTIONS", "third"));
            server.Answer(invite, "200 OK");
            server.Wait(6000);

            Assert.Equal([.. Enumerable.Repeat("<null> <null>", 3), $"{call} {call}"], server.TakeSaid());
        }
    }

    private static T Filled<T>()
        where T : struct
    {
        object filled = default(T);
        foreach ((int index, FieldInfo field) in Fields<T>().Index())
        {
            field.SetValue(filled, SampleOf(field.FieldType, index + 1));
        }

        return (T)filled;
    }

    private static object SampleOf(Type type, int number) => type switch
    {
        _ when type == typeof(Text) => Text.From($"{number}"),
        _ when type == typeof(QValue) => QValue.Unspecified,
        _ when type == typeof(bool) || type == typeof(bool?) => true,
        { IsPrimitive: true } => Convert.ChangeType(number, type, provider: null),
        _ => RuntimeHelpers.GetUninitializedObject(type),
    };

    private static FieldInfo[] Fields<T>() => typeof(T).GetFields(BindingFlags.Instance | BindingFlags.NonPublic);

    private static object[] FieldsOf<T>(T value) => [.. Fields<T>().Select(field => field.GetValue(value))];
}
