package runner;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.ClassWriter;
import org.springframework.asm.Label;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.Opcodes;
import org.springframework.asm.Type;
import org.springframework.util.ClassUtils;

/**
 * Loads one application, and makes each of its transactions tell the {@link Recorder} when it begins and ends.
 * An input is what an argument holds on entry, and only the method itself sees that: a caller or an aspect may have
 * changed it on the way.
 */
final class Loader extends URLClassLoader {
    private static final String RECORDER = Type.getInternalName(Recorder.class);

    private final Classes classes;
    private final Map<Classes.MethodId, Integer> transactions;

    Loader(String dir, Classes classes, Map<Classes.MethodId, Integer> transactions) throws IOException {
        super(new URL[0], Loader.class.getClassLoader());
        this.classes = classes;
        this.transactions = transactions;
        // A case does not say which of its folders are roots of resources, so all are.
        try (var paths = Files.walk(Path.of(dir))) {
            for (Path folder : paths.filter(Files::isDirectory).sorted().toList()) {
                addURL(folder.toUri().toURL());
            }
        }
    }

    @Override
    protected Class<?> findClass(String owner) throws ClassNotFoundException {
        byte[] original = classes.files.get(owner);
        if (original == null) {
            throw new ClassNotFoundException(owner);
        }
        var writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        new ClassReader(original).accept(new ClassVisitor(Opcodes.ASM9, writer) {
            @Override
            public MethodVisitor visitMethod(int access, String name, String descriptor, String signature, String[] exceptions) {
                MethodVisitor body = super.visitMethod(access, name, descriptor, signature, exceptions);
                Integer transaction = transactions.get(new Classes.MethodId(owner, name, descriptor));
                return transaction == null ? body : new Reporter(body, transaction, access, descriptor);
            }
        }, ClassReader.EXPAND_FRAMES);
        byte[] bytes = writer.toByteArray();
        return defineClass(owner, bytes, 0, bytes.length);
    }

    /** Turns a body into: Recorder.enter(transaction, arguments); try { body } finally { Recorder.exit(); } */
    private static final class Reporter extends MethodVisitor {
        private final int transaction;
        private final int firstSlot;
        private final Type[] parameters;
        private final Label start = new Label();

        Reporter(MethodVisitor body, int transaction, int access, String descriptor) {
            super(Opcodes.ASM9, body);
            this.transaction = transaction;
            this.firstSlot = (access & Opcodes.ACC_STATIC) != 0 ? 0 : 1;
            this.parameters = Type.getArgumentTypes(descriptor);
        }

        @Override
        public void visitCode() {
            mv.visitCode();
            mv.visitLdcInsn(transaction);
            mv.visitLdcInsn(parameters.length);
            mv.visitTypeInsn(Opcodes.ANEWARRAY, "java/lang/Object");
            int slot = firstSlot;
            for (int i = 0; i < parameters.length; i++) {
                mv.visitInsn(Opcodes.DUP);
                mv.visitLdcInsn(i);
                mv.visitVarInsn(parameters[i].getOpcode(Opcodes.ILOAD), slot);
                box(parameters[i]);
                mv.visitInsn(Opcodes.AASTORE);
                slot += parameters[i].getSize();
            }
            mv.visitMethodInsn(Opcodes.INVOKESTATIC, RECORDER, "enter", "(I[Ljava/lang/Object;)V", false);
            mv.visitLabel(start);
        }

        private void box(Type type) {
            Class<?> primitive = ClassUtils.resolvePrimitiveClassName(type.getClassName());
            if (primitive != null && primitive.isPrimitive()) {
                Type boxed = Type.getType(ClassUtils.resolvePrimitiveIfNecessary(primitive));
                mv.visitMethodInsn(Opcodes.INVOKESTATIC, boxed.getInternalName(), "valueOf", Type.getMethodDescriptor(boxed, type), false);
            }
        }

        @Override
        public void visitInsn(int opcode) {
            if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
                exit();
            }
            mv.visitInsn(opcode);
        }

        @Override
        public void visitMaxs(int stack, int locals) {
            // The handler is declared last, so that the method's own handlers take precedence.
            Label handler = new Label();
            mv.visitTryCatchBlock(start, handler, handler, null);
            mv.visitLabel(handler);
            mv.visitFrame(Opcodes.F_NEW, 0, new Object[0], 1, new Object[] {"java/lang/Throwable"});
            exit();
            mv.visitInsn(Opcodes.ATHROW);
            mv.visitMaxs(stack, locals);
        }

        private void exit() {
            mv.visitMethodInsn(Opcodes.INVOKESTATIC, RECORDER, "exit", "()V", false);
        }
    }
}
